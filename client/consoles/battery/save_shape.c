#include "client/consoles/battery/save_shape.h"

#include "client/consoles/battery/gb_clock.h"
#include "client/consoles/battery/little_endian.h"
#include "client/consoles/file_kind.h"
#include "client/consoles/gb_header.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SECTOR_BYTES 512 /* no footer is longer */
#define GBA_MAX_MEMORY_BYTES ((size_t)128 * 1024)
#define GBA_FOOTER_BYTES 16

/* Where a file keeps what the console needs. */
typedef struct {
    size_t memory_bytes;
    const uint8_t *clock;
    size_t clock_bytes;
    size_t other_bytes; /* padding, or a footer that is not read */
} parts_t;

bool save_is_blank(const uint8_t *bytes, size_t size)
{
    return size == 0 ||
           ((bytes[0] == 0x00 || bytes[0] == 0xFF) && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static bool holds_memory_alone(const save_shape_t *shape, const save_source_t *source)
{
    return source->is_srm || shape->contents.chunk_bytes > 0;
}

/* ---- Game Boy ---- */

static void take_clock_file(save_shape_t *shape, const save_source_t *source, gb_clock_kind_t kind,
                            parts_t *parts)
{
    static const uint8_t new_gambatte_clock[GB_GAMBATTE_FOOTER_BYTES];
    bool has_room = parts->other_bytes == 0 && !holds_memory_alone(shape, source);
    if (gb_clock_has_footer(kind, source->clock_file_size)) {
        shape->clock_place = SAVE_CLOCK_BESIDE;
        parts->clock = source->clock_file;
        parts->clock_bytes = source->clock_file_size;
    } else if (source->clock_file_size > 0) {
        shape->clock_place = has_room ? SAVE_CLOCK_IN_FILE : SAVE_CLOCK_NOWHERE;
        snprintf(shape->remark, sizeof shape->remark,
                 "its clock was not read, since the .rtc file beside it has an unknown layout of "
                 "%zu bytes. That file is left as it is, and the clock starts at zero",
                 source->clock_file_size);
    } else if (!has_room) {
        shape->clock_place = SAVE_CLOCK_BESIDE;
        parts->clock = new_gambatte_clock;
        parts->clock_bytes = holds_memory_alone(shape, source) ? sizeof new_gambatte_clock : 0;
    }
}

static void explain_gb_clock(save_shape_t *shape, const save_source_t *source, const parts_t *parts)
{
    if (shape->clock_place != SAVE_CLOCK_BESIDE || shape->contents.size == 0) {
        return;
    }
    size_t unread_bytes =
        parts->other_bytes == SECTOR_BYTES ? SECTOR_BYTES : parts->other_bytes % SECTOR_BYTES;
    if (unread_bytes > 0) {
        snprintf(shape->remark, sizeof shape->remark,
                 "its clock was not read, since its last %zu bytes have an unknown layout. They "
                 "are kept, and the clock runs in an .rtc file beside the save",
                 unread_bytes);
    } else if (source->clock_file_size == 0) {
        snprintf(shape->remark, sizeof shape->remark,
                 "it holds no clock, so the clock starts at zero and is kept in an .rtc file "
                 "beside the save");
    }
}

static void find_gb_clock(save_shape_t *shape, const save_source_t *source, gb_clock_kind_t kind,
                          parts_t *parts)
{
    if (parts->other_bytes > 0) {
        const uint8_t *tail = shape->contents.bytes + parts->memory_bytes;
        size_t at;
        parts->clock_bytes = gb_clock_find_footer(kind, tail, parts->other_bytes, &at);
        parts->clock = tail + at;
        parts->other_bytes -= parts->clock_bytes;
        shape->clock_at = parts->memory_bytes + at;
    }
    if (parts->clock_bytes == 0) {
        take_clock_file(shape, source, kind, parts);
        explain_gb_clock(shape, source, parts);
    } else if (source->clock_file_size > 0) {
        snprintf(shape->remark, sizeof shape->remark,
                 "it has a clock of its own, so the .rtc file beside it is not used");
    }
}

/* `fresh` is what the console would save before it has loaded anything. */
static parts_t find_gb_parts(save_shape_t *shape, const save_source_t *source,
                             const save_image_t *fresh)
{
    size_t size = shape->contents.size;
    gb_mapper_t mapper = gb_read_header(source->rom, source->rom_size).mapper;
    parts_t parts = {.memory_bytes = fresh->size - fresh->clock_bytes};
    if (fresh->size == 0 || (size > 0 && size < parts.memory_bytes)) {
        return (parts_t){.memory_bytes = size}; /* the console says whether that will do */
    }
    if (mapper == GB_MAPPER_MBC2 && size >= 2 * parts.memory_bytes) {
        parts.memory_bytes *= 2;
        shape->has_nibble_cells = true;
    }
    parts.other_bytes = size > 0 ? size - parts.memory_bytes : 0;
    if (fresh->clock_bytes > 0) {
        find_gb_clock(shape, source, mapper == GB_MAPPER_HUC3 ? GB_CLOCK_HUC3 : GB_CLOCK_MBC3,
                      &parts);
    }
    return parts;
}

/* ---- GBA ---- */

/* The size of a GBA's memory may show only while the game runs, so the console gets all that could
 * be memory, and leaves alone what is not. Its clock follows the time of day, and so loses little
 * where the file has no place for it. */
static parts_t find_gba_parts(save_shape_t *shape, const save_source_t *source)
{
    size_t size = shape->contents.size;
    parts_t parts = {.memory_bytes = size};
    if (size > GBA_FOOTER_BYTES && size % SECTOR_BYTES == GBA_FOOTER_BYTES) {
        parts.memory_bytes = shape->clock_at = size - GBA_FOOTER_BYTES;
        parts.clock = shape->contents.bytes + shape->clock_at;
        /* mGBA's footer ends in a stamp of 64 bits. */
        parts.clock_bytes = le_get(parts.clock + 12, 4) == 0 ? GBA_FOOTER_BYTES : 0;
    }
    parts.memory_bytes = (size_t)irr_min((int64_t)parts.memory_bytes, GBA_MAX_MEMORY_BYTES);
    parts.other_bytes = size - parts.memory_bytes - parts.clock_bytes;
    bool is_bare_memory = parts.other_bytes == 0 && (size & (size - 1)) == 0;
    if (parts.clock_bytes == 0 && (!is_bare_memory || holds_memory_alone(shape, source))) {
        shape->clock_place = SAVE_CLOCK_NOWHERE;
    }
    return parts;
}

/* ---- Loading ---- */

static const char *unpack(save_shape_t *shape, const save_source_t *source)
{
    if (rzip_is(source->file, source->size)) {
        return rzip_unpack(source->codec, source->file, source->size, SAVE_MAX_FILE_BYTES,
                           &shape->contents);
    }
    shape->contents = (rzip_contents_t){malloc(source->size + 1), source->size};
    if (shape->contents.bytes && source->size > 0) {
        memcpy(shape->contents.bytes, source->file, source->size);
    }
    return shape->contents.bytes ? NULL : "out of memory";
}

/* Any larger file could pass for a padded save, and would then be written into. */
static const char *check_kind(const save_shape_t *shape)
{
    static const char *const faults[] = {
        [FILE_KIND_GB_ROM] = "it is a ROM",
        [FILE_KIND_GBA_ROM] = "it is a ROM",
        [FILE_KIND_ZIP] = "it is an archive, which has to be unpacked first",
        [FILE_KIND_OTHER_ARCHIVE] = "it is an archive, which has to be unpacked first",
        [FILE_KIND_STATE] = "it is an emulator's save state or a picture, not the game's own save",
        [FILE_KIND_TEXT] = "it is text",
        [FILE_KIND_SAVE] = NULL,
    };
    return faults[file_kind_of(shape->contents.bytes, shape->contents.size)];
}

/* Padding is blank, or repeats the memory as a cartridge does to a dumper. Anything else may be
 * left over from another game, or be the rest of another game's save. */
static void explain_padding(save_shape_t *shape, const parts_t *parts)
{
    const uint8_t *bytes = shape->contents.bytes;
    if (parts->memory_bytes == 0 || parts->other_bytes <= 2 * SECTOR_BYTES) {
        return;
    }
    size_t at = parts->memory_bytes + SECTOR_BYTES, size = parts->other_bytes - 2 * SECTOR_BYTES;
    if (!save_is_blank(bytes + at, size) && memcmp(bytes + at, bytes + SECTOR_BYTES, size) != 0) {
        snprintf(shape->remark, sizeof shape->remark,
                 "this game keeps %zu bytes, and the file's other %zu are not blank. They are "
                 "kept, but check that this is not another game's save",
                 parts->memory_bytes, parts->other_bytes);
    }
}

static bool load_parts(save_shape_t *shape, const save_source_t *source, console_t *console,
                       save_image_t *image, char error[CONSOLE_ERROR_BYTES])
{
    bool is_gb = gb_is_rom(source->rom, source->rom_size);
    parts_t parts = is_gb ? find_gb_parts(shape, source, image) : find_gba_parts(shape, source);
    size_t size = shape->contents.size;
    bool has_odd_size = !is_gb && (parts.memory_bytes & (parts.memory_bytes - 1)) != 0;
    const char *fault = parts.other_bytes > 0 || has_odd_size ? check_kind(shape) : NULL;
    if (parts.memory_bytes + parts.clock_bytes > sizeof image->bytes) {
        fault = "it is too big to be one";
    }
    if (fault) {
        snprintf(error, CONSOLE_ERROR_BYTES, "%s", fault);
        return false;
    }
    if (size == 0 && parts.clock_bytes == 0) {
        return true;
    }
    explain_padding(shape, &parts);
    /* For a new game, the image holds the console's own blank memory. */
    memcpy(image->bytes, shape->contents.bytes, size > 0 ? parts.memory_bytes : 0);
    if (parts.clock_bytes > 0) {
        memcpy(image->bytes + parts.memory_bytes, parts.clock, parts.clock_bytes);
    }
    return console->class->load_battery(console, image->bytes,
                                        parts.memory_bytes + parts.clock_bytes, error);
}

bool save_shape_load(save_shape_t *shape, const save_source_t *source, console_t *console,
                     void *state, char error[CONSOLE_ERROR_BYTES])
{
    *shape = (save_shape_t){.codec = source->codec};
    save_image_t *image = malloc(sizeof *image);
    const char *fault = image ? unpack(shape, source) : "out of memory";
    bool loaded = false;
    if (fault) {
        snprintf(error, CONSOLE_ERROR_BYTES, "%s", fault);
    } else {
        console->class->save(console, state);
        save_image_take(image, console, state, 0);
        loaded = load_parts(shape, source, console, image, error);
    }
    free(image);
    return loaded;
}

/* ---- Writing ---- */

uint8_t *save_shape_file(const save_shape_t *shape, const save_image_t *image, size_t *size)
{
    size_t memory_bytes = image->size - image->clock_bytes;
    size_t clock_bytes = shape->clock_place == SAVE_CLOCK_IN_FILE ? image->clock_bytes : 0;
    size_t clock_at = shape->clock_at > memory_bytes ? shape->clock_at : memory_bytes;
    rzip_contents_t contents = shape->contents;
    contents.size = (size_t)irr_max((int64_t)contents.size, (int64_t)(clock_at + clock_bytes));
    contents.bytes = calloc(contents.size + 1, 1);
    if (!contents.bytes) {
        return NULL;
    }
    memcpy(contents.bytes, shape->contents.bytes, shape->contents.size);
    uint8_t kept_bits = shape->has_nibble_cells ? 0xF0 : 0x00;
    for (size_t i = 0; i < memory_bytes; i++) {
        contents.bytes[i] = (contents.bytes[i] & kept_bits) | (image->bytes[i] & ~kept_bits);
    }
    memcpy(contents.bytes + clock_at, image->bytes + memory_bytes, clock_bytes);
    *size = contents.size;
    if (contents.chunk_bytes == 0) {
        return contents.bytes;
    }
    uint8_t *packed = rzip_pack(shape->codec, &contents, size);
    free(contents.bytes);
    return packed;
}

void save_shape_free(save_shape_t *shape)
{
    free(shape->contents.bytes);
    *shape = (save_shape_t){0};
}
