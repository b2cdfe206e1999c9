/* What the player unpacks, with zlib and libzip. */
#pragma once

#include "client/consoles/battery/rzip.h"

#define ARCHIVE_MAX_ENTRIES 1000
#define ARCHIVE_TEXT_BYTES 512

extern const rzip_codec_t archive_zlib;

typedef struct {
    uint8_t *rom; /* the caller frees it, also after a failure */
    size_t rom_size;
    char rom_name[ARCHIVE_TEXT_BYTES];  /* without its folder */
    char save_name[ARCHIVE_TEXT_BYTES]; /* of a save that lies in the archive too, or "" */
    char error[ARCHIVE_TEXT_BYTES];
} zipped_rom_t;

/* Unpacks the one ROM in a ZIP archive, which is found by its content and may have up to
 * ROM_MAX_BYTES. Of other entries only the start is unpacked. On failure sets `error`. */
bool archive_unzip_rom(const uint8_t *zip, size_t size, zipped_rom_t *found);
