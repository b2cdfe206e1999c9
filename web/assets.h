/* The files of this folder, compiled in by embed.cmake. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name; /* "main.js"; NULL ends the table */
    const unsigned char *bytes;
    size_t size;
} web_asset_t;

extern const web_asset_t web_assets[];
