/* The .gbf file, as it lies in a cartridge: a header, a key, perhaps a history, and a body. */
#pragma once

#include "proto/base/base.h"

/* A file lies in one 8 KiB bank, after the bank's two bytes and its region's six. */
#define IRR_KISS_MAX_FILE_BYTES (0x2000 - 8)
#define IRR_KISS_HISTORY_BYTES 46
#define IRR_KISS_INCOMPLETE 0xFF /* as a cartridge code */
/* Twelve characters, each of which may need a mark or a change of script. */
#define IRR_KISS_MAX_TITLE_BYTES 24
#define IRR_KISS_MAX_KEY_BYTES (1 + IRR_KISS_MAX_TITLE_BYTES + 192)
#define IRR_KISS_TITLE_TEXT_BYTES (3 * IRR_KISS_MAX_TITLE_BYTES + 1)

/* Offsets in a file, after the two bytes of its size. */
enum {
    IRR_KISS_FILE_FLAGS = 2,
    IRR_KISS_FILE_CODE,
    IRR_KISS_FILE_KEY_SIZE,
    IRR_KISS_FILE_KEY
};

enum {
    IRR_KISS_HAS_HISTORY = 0x01,
    IRR_KISS_ICON_IS_DEEP = 0x08,
    IRR_KISS_HAS_ICON = 0x10,
    IRR_KISS_ALL_FLAGS = 0x1F,
};

/* The size of all that comes before the body. */
size_t irr_kiss_head_size(uint8_t flags, size_t key_size);
/* These say what is wrong, as a phrase that follows "it has", or return NULL. */
const char *irr_kiss_check_head(uint8_t flags, size_t key_size, size_t body_size);
const char *irr_kiss_check_file(const uint8_t *file, size_t size);

/* A key's title in UTF-8, with kana as half-width katakana. An icon is told by the key's size. */
void irr_kiss_title(const uint8_t *key, size_t key_size, char text[IRR_KISS_TITLE_TEXT_BYTES]);
