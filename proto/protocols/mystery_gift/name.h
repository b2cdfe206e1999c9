/* A trainer's name, in the characters of the Western games or of the Japanese ones. */
#pragma once

#include "proto/protocols/mystery_gift/region.h"

#define IRR_GIFT_END_OF_NAME 0x50

/* A name in UTF-8. */
typedef struct {
    char text[48];
} irr_gift_name_t;

/* These read up to the layout's `name_bytes`. */
irr_gift_name_t irr_gift_read_name(const irr_gift_layout_t *layout, const uint8_t *codes);
/* Returns NULL if a game can safely print the name, or else what is wrong with it. */
const char *irr_gift_check_name(const irr_gift_layout_t *layout, const uint8_t *codes);
