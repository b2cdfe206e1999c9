/* Tells the files that a player brings apart by their content, and makes a trimmed ROM whole. */
#pragma once

#include "proto/base/base.h"

#define ROM_MAX_BYTES ((size_t)32 * 1024 * 1024)
/* A ROM is recognised by this much of its start. */
#define ROM_HEADER_BYTES 0x150

typedef enum {
    FILE_KIND_GB_ROM, /* perhaps trimmed */
    FILE_KIND_GBA_ROM,
    FILE_KIND_ZIP,
    FILE_KIND_OTHER_ARCHIVE,
    FILE_KIND_STATE, /* another emulator's save state; mGBA's are pictures */
    FILE_KIND_TEXT,  /* such as a key script */
    FILE_KIND_SAVE,  /* anything else, since a save has no mark of its own */
} file_kind_t;

file_kind_t file_kind_of(const uint8_t *bytes, size_t size);

/* Some tools cut the filler off the end of a Game Boy ROM. This puts it back, by way of realloc(),
 * and leaves any other file alone. Returns NULL, or why the ROM cannot be made whole. */
const char *rom_restore_filler(uint8_t **rom, size_t *size);
