/* The Game Boy and Game Boy Color, with the infrared ports that libmgba lacks. */
#pragma once

#include "client/consoles/console.h"

extern const console_kind_t console_gb;

/* Work RAM, video RAM, cartridge RAM, registers and time in `state`, reduced to a number that is
 * the same in every instance. */
uint64_t gb_fingerprint(const console_t *console, const void *state);

/* libmgba's own Game Boy, for tests that look inside it. */
struct GB *gb_board(const console_t *console);
