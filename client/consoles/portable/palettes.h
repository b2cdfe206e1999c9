/* The palettes: a Game Boy's three sets of shades, and a Game Boy Color's palette RAM. Both keep
 * the picture unit's table of colors up to date. */
#pragma once

#include "client/consoles/portable/events.h"

#define GB_WHITE_PIXEL UINT32_C(0xFFFFFFFF)

void gb_palettes_power_on(gb_t *gb);
/* Palette RAM is out of reach while the picture unit is `drawing`. */
uint8_t gb_palettes_read(const gb_t *gb, uint16_t address, bool drawing);
void gb_palettes_write(gb_t *gb, uint16_t address, uint8_t value, bool drawing);
