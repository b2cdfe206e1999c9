#include "client/play/archive.h"

#include "client/consoles/file_kind.h"
#include "proto/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>
#include <zlib.h>

#define NO_ENTRY (-1)

static bool zlib_inflate(const uint8_t *in, size_t in_size, uint8_t *out, size_t *out_size)
{
    uLongf size = *out_size;
    int result = uncompress(out, &size, in, in_size);
    *out_size = size;
    return result == Z_OK;
}

static bool zlib_deflate(const uint8_t *in, size_t in_size, uint8_t *out, size_t *out_size)
{
    uLongf size = *out_size;
    int result = compress(out, &size, in, in_size);
    *out_size = size;
    return result == Z_OK;
}

const rzip_codec_t archive_zlib = {zlib_inflate, zlib_deflate};

static void name_entry(zip_t *zip, zip_int64_t index, char name[ARCHIVE_TEXT_BYTES])
{
    const char *path = zip_get_name(zip, (zip_uint64_t)index, 0);
    const char *slash = path ? strrchr(path, '/') : NULL;
    irr_text_copy(name, ARCHIVE_TEXT_BYTES, slash ? slash + 1 : path);
}

/* Unpacks up to `capacity` bytes, whatever size the archive claims. Returns their number, or -1
 * with `error` set. The checksum is verified if the end is reached. */
static zip_int64_t read_entry(zip_t *zip, zip_int64_t index, uint8_t *bytes, size_t capacity,
                              char error[ARCHIVE_TEXT_BYTES])
{
    zip_file_t *file = zip_fopen_index(zip, (zip_uint64_t)index, 0);
    zip_int64_t size = 0, got = file ? 1 : -1;
    while (got > 0 && (size_t)size < capacity) {
        got = zip_fread(file, bytes + size, capacity - (size_t)size);
        size += got;
    }
    if (got < 0) {
        char name[ARCHIVE_TEXT_BYTES];
        name_entry(zip, index, name);
        snprintf(error, ARCHIVE_TEXT_BYTES, "%.200s in it cannot be unpacked: %s", name,
                 file ? zip_file_strerror(file) : zip_strerror(zip));
    }
    if (file) {
        zip_fclose(file);
    }
    return got < 0 ? -1 : size;
}

static zip_int64_t find_rom(zip_t *zip, zipped_rom_t *found)
{
    zip_int64_t count = zip_get_num_entries(zip, 0), rom = NO_ENTRY;
    if (count > ARCHIVE_MAX_ENTRIES) {
        snprintf(found->error, sizeof found->error,
                 "it holds more than %d files; unpack the game that you want", ARCHIVE_MAX_ENTRIES);
        return NO_ENTRY;
    }
    snprintf(found->error, sizeof found->error, "it holds no Game Boy or GBA ROM");
    for (zip_int64_t index = 0; index < count; index++) {
        char name[ARCHIVE_TEXT_BYTES];
        name_entry(zip, index, name);
        const char *dot = strrchr(name, '.');
        if (dot && irr_text_lists(".sav,.srm", dot)) {
            memcpy(found->save_name, name, sizeof name);
            continue;
        }
        uint8_t header[ROM_HEADER_BYTES];
        zip_int64_t size = read_entry(zip, index, header, sizeof header, found->error);
        file_kind_t kind = file_kind_of(header, size > 0 ? (size_t)size : 0);
        if (kind != FILE_KIND_GB_ROM && kind != FILE_KIND_GBA_ROM) {
            continue;
        }
        if (rom != NO_ENTRY) {
            snprintf(found->error, sizeof found->error,
                     "it holds several ROMs, such as %.200s and %.200s; unpack the one that you "
                     "want",
                     found->rom_name, name);
            return NO_ENTRY;
        }
        rom = index;
        memcpy(found->rom_name, name, sizeof name);
    }
    return rom;
}

static bool unpack_rom(zip_t *zip, zip_int64_t index, zipped_rom_t *found)
{
    found->rom = malloc(ROM_MAX_BYTES + 1);
    if (!found->rom) {
        snprintf(found->error, sizeof found->error, "out of memory");
        return false;
    }
    zip_int64_t size = read_entry(zip, index, found->rom, ROM_MAX_BYTES + 1, found->error);
    if (size > (zip_int64_t)ROM_MAX_BYTES) {
        snprintf(found->error, sizeof found->error,
                 "%.200s in it unpacks to more than 32 MiB, which is too big to be a ROM",
                 found->rom_name);
        return false;
    }
    found->rom_size = size > 0 ? (size_t)size : 0;
    uint8_t *fitted = realloc(found->rom, found->rom_size + 1);
    found->rom = fitted ? fitted : found->rom;
    return size >= 0;
}

bool archive_unzip_rom(const uint8_t *bytes, size_t size, zipped_rom_t *found)
{
    *found = (zipped_rom_t){0};
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &error);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    bool unpacked = false;
    if (zip) {
        zip_int64_t index = find_rom(zip, found);
        unpacked = index != NO_ENTRY && unpack_rom(zip, index, found);
        zip_discard(zip);
    } else {
        snprintf(found->error, sizeof found->error, "the archive is damaged or cut short: %s",
                 zip_error_strerror(&error));
        zip_source_free(source);
    }
    zip_error_fini(&error);
    return unpacked;
}
