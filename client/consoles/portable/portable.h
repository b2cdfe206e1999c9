/* A Game Boy and Game Boy Color in plain C, which needs no library and does no I/O.
 *
 * Its states hold no pointers and no padding. Unlike other consoles' states, they are the same on
 * every little-endian machine, and any console that was opened with the same ROM can restore them.
 * They are not checked, so never restore one that came from somebody else.
 */
#pragma once

#include "client/consoles/console.h"

/* Open it by console_open(), with CONSOLE_CORE_PORTABLE. */
extern const console_kind_t console_portable;

bool portable_is(const console_t *console);

/* All of the machine in `state`, without its picture and sound, reduced to a number. Two consoles
 * that were given the same have the same number at the end of each frame. */
uint64_t portable_fingerprint(const console_t *console, const void *state);
