/* RetroArch's compressed files: "#RZIPv\1#", the size of a chunk in 32 bits and of the whole in
 * 64, then each chunk as a length in 32 bits and a zlib stream. */
#pragma once

#include "proto/base/base.h"

/* Each turns `in` into at most `*out_size` bytes, and sets that to their number. */
typedef bool rzip_coder_t(const uint8_t *in, size_t in_size, uint8_t *out, size_t *out_size);

typedef struct {
    rzip_coder_t *inflate, *deflate; /* of zlib streams */
} rzip_codec_t;

typedef struct {
    uint8_t *bytes; /* the caller frees them */
    size_t size;
    uint32_t chunk_bytes;
} rzip_contents_t;

bool rzip_is(const uint8_t *file, size_t size);
/* Unpacks at most `max_bytes`. Returns NULL, or what is wrong. */
const char *rzip_unpack(const rzip_codec_t *codec, const uint8_t *file, size_t size,
                        size_t max_bytes, rzip_contents_t *contents);
/* Returns the file, which the caller frees, or NULL. */
uint8_t *rzip_pack(const rzip_codec_t *codec, const rzip_contents_t *contents, size_t *size);
