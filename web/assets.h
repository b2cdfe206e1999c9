/* The files of this folder, the player's module and its demo, compiled in by embed.cmake. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *bytes;
    size_t size;
} web_bytes_t;

typedef struct {
    const char *name; /* "play/worker.js"; NULL ends the table */
    web_bytes_t plain, gzipped;
} web_asset_t;

extern const web_asset_t web_assets[];
/* Changes whenever any of the files does. */
extern const char web_version[];
