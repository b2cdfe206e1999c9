/* Save files as other emulators, flash carts and dumpers leave them.
 *
 * A console knows only its memory, followed by a clock's footer. A file may also be padded, be
 * compressed, end in a footer that we cannot read, or keep its clock in a second file. The shape
 * remembers all that, and puts the console's memory and clock back where they came from. */
#pragma once

#include "client/consoles/battery/rzip.h"
#include "client/consoles/battery/save_schedule.h"

/* Of a file, and of what it unpacks to. */
#define SAVE_MAX_FILE_BYTES ((size_t)8 * 1024 * 1024)

typedef struct {
    const uint8_t *rom;
    size_t rom_size;
    const uint8_t *file;
    size_t size;               /* 0 for a new game */
    const uint8_t *clock_file; /* the .rtc beside it */
    size_t clock_file_size;    /* 0 if there is none */
    bool is_srm;               /* RetroArch's, which holds the memory alone */
    const rzip_codec_t *codec; /* may be NULL; outlives the shape */
} save_source_t;

typedef enum {
    SAVE_CLOCK_IN_FILE, /* also if there is no clock */
    SAVE_CLOCK_BESIDE,  /* the last `clock_bytes` of an image are the whole .rtc file */
    SAVE_CLOCK_NOWHERE,
} save_clock_place_t;

typedef struct {
    rzip_contents_t
        contents; /* the file as it came, unpacked; `chunk_bytes` is 0 if it was plain */
    const rzip_codec_t *codec;
    bool has_nibble_cells; /* only the low half of each byte is memory */
    save_clock_place_t clock_place;
    size_t clock_at;                  /* in the file; 0 for straight after the memory */
    char remark[CONSOLE_ERROR_BYTES]; /* for the player, about the file; or "" */
} save_shape_t;

/* Gives the save to a console that has not run yet. `state` is room for one of its states. If the
 * file is no save of this game, says why and returns false. Call save_shape_free() either way. */
bool save_shape_load(save_shape_t *shape, const save_source_t *source, console_t *console,
                     void *state, char error[CONSOLE_ERROR_BYTES]);
/* Returns the file that holds this image, which the caller frees, or NULL without memory. */
uint8_t *save_shape_file(const save_shape_t *shape, const save_image_t *image, size_t *size);
void save_shape_free(save_shape_t *shape);

/* Whether these bytes are all 00 or all FF, as memory is that no game has saved in. */
bool save_is_blank(const uint8_t *bytes, size_t size);
