/* The title in a Game Boy ROM's header, by which protocols know their games. */
#pragma once

#include "proto/base/base.h"

#include <string.h>

#define IRR_GB_TITLE_OFFSET 0x134
#define IRR_GB_TITLE_BYTES 16

/* `size` is that of the ROM, and `text` is no longer than a title. */
static inline bool irr_gb_title_begins_with(const uint8_t *rom, size_t size, const char *text)
{
    return size >= IRR_GB_TITLE_OFFSET + IRR_GB_TITLE_BYTES &&
           memcmp(rom + IRR_GB_TITLE_OFFSET, text, strlen(text)) == 0;
}
