/* The keys: two rows of four, which share four lines. */
#pragma once

#include "client/consoles/portable/events.h"

typedef struct {
    uint8_t keys;       /* as console_key_t */
    uint8_t deselected; /* the rows that P1 has switched off */
    uint8_t unused[2];
} gb_joypad_t;

void gb_joypad_set_keys(gb_t *gb, uint8_t keys);
/* Whether a key is down in a selected row. */
bool gb_joypad_is_pressed(const gb_t *gb);

uint8_t gb_joypad_read(const gb_t *gb);
void gb_joypad_write(gb_t *gb, uint8_t value);
