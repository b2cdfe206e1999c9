/* .gbf files for the tests. */
#pragma once

#include "proto/protocols/gb_kiss/file.h"

#include <stdio.h>

typedef struct {
    uint8_t bytes[IRR_KISS_MAX_FILE_BYTES];
    size_t size; /* 0 if it could not be read */
} gbf_t;

static inline gbf_t gbf_load(const char *path)
{
    gbf_t gbf = {0};
    FILE *file = fopen(path, "rb");
    if (file) {
        gbf.size = fread(gbf.bytes, 1, sizeof gbf.bytes, file);
        fclose(file);
    }
    return gbf;
}
