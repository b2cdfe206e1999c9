#include "client/consoles/battery/rzip.h"

#include "client/consoles/battery/little_endian.h"
#include "proto/base/bytes.h"

#include <stdlib.h>

#define MAGIC "#RZIPv\1#"
#define DAMAGED "its compressed data is damaged or cut short"

enum {
    VERSION_AT = 6,
    CHUNK_SIZE_AT = 8,
    SIZE_AT = 12,
    HEADER_BYTES = 20,
    LENGTH_BYTES = 4,
    MAX_STREAM_OVERHEAD_BYTES = 64,
};

bool rzip_is(const uint8_t *file, size_t size)
{
    return size > VERSION_AT + 1 && memcmp(file, MAGIC, VERSION_AT) == 0 &&
           file[VERSION_AT + 1] == '#';
}

static bool unpack_chunks(const rzip_codec_t *codec, irr_reader_t chunks, rzip_contents_t *contents)
{
    for (size_t at = 0; at < contents->size;) {
        const uint8_t *length = irr_read_bytes(&chunks, LENGTH_BYTES);
        size_t packed_size = length ? (size_t)le_get(length, LENGTH_BYTES) : 0;
        const uint8_t *packed = irr_read_bytes(&chunks, packed_size);
        size_t size = contents->size - at;
        if (chunks.failed || !codec->inflate(packed, packed_size, contents->bytes + at, &size) ||
            size == 0) {
            return false;
        }
        at += size;
    }
    return true;
}

const char *rzip_unpack(const rzip_codec_t *codec, const uint8_t *file, size_t size,
                        size_t max_bytes, rzip_contents_t *contents)
{
    *contents = (rzip_contents_t){0};
    if (size < HEADER_BYTES || le_get(file + CHUNK_SIZE_AT, 4) == 0) {
        return DAMAGED;
    }
    if (!codec || memcmp(file, MAGIC, strlen(MAGIC)) != 0) {
        return "its kind of compression cannot be read here (turn off RetroArch's SaveRAM "
               "Compression, and save again there)";
    }
    if (le_get(file + SIZE_AT, 8) > max_bytes) {
        return "unpacked, it would be too big to be one";
    }
    contents->size = (size_t)le_get(file + SIZE_AT, 8);
    contents->chunk_bytes = (uint32_t)le_get(file + CHUNK_SIZE_AT, 4);
    contents->bytes = malloc(contents->size + 1);
    if (!contents->bytes) {
        return "out of memory";
    }
    irr_reader_t chunks = irr_reader(file + HEADER_BYTES, size - HEADER_BYTES);
    return unpack_chunks(codec, chunks, contents) ? NULL : DAMAGED;
}

uint8_t *rzip_pack(const rzip_codec_t *codec, const rzip_contents_t *contents, size_t *size)
{
    /* Data that does not compress grows by far less than an eighth. */
    size_t chunks = contents->size / contents->chunk_bytes + 1;
    size_t capacity = HEADER_BYTES + contents->size + contents->size / 8 +
                      chunks * (LENGTH_BYTES + MAX_STREAM_OVERHEAD_BYTES);
    uint8_t *file = malloc(capacity);
    if (!file) {
        return NULL;
    }
    memcpy(file, MAGIC, CHUNK_SIZE_AT);
    le_put(file + CHUNK_SIZE_AT, 4, contents->chunk_bytes);
    le_put(file + SIZE_AT, 8, contents->size);
    *size = HEADER_BYTES;
    for (size_t at = 0; at < contents->size;) {
        size_t chunk = (size_t)irr_min((int64_t)(contents->size - at), contents->chunk_bytes);
        size_t packed_size = capacity - *size - LENGTH_BYTES;
        if (!codec->deflate(contents->bytes + at, chunk, file + *size + LENGTH_BYTES,
                            &packed_size)) {
            free(file);
            return NULL;
        }
        le_put(file + *size, LENGTH_BYTES, packed_size);
        *size += LENGTH_BYTES + packed_size;
        at += chunk;
    }
    return file;
}
