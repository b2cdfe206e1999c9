/* The Game Boy and Game Boy Color, with the infrared ports that libmgba lacks. */
#pragma once

#include "client/consoles/console.h"

extern const console_kind_t console_gb;

/* Work RAM, video RAM, cartridge RAM, registers and time in `state`, reduced to a number that is
 * the same in every instance. */
uint64_t gb_fingerprint(const console_t *console, const void *state);

/* For conformance ROMs, which leave their verdicts in the registers B, C, D, E, H and L, or on the
 * screen. Fills in `registers` and returns video RAM. */
const uint8_t *gb_inspect(const console_t *console, uint8_t registers[6]);
