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

/* ---- The serial cable ---- */

/* The console that drives the clock calls `exchange` as each byte ends, with the byte that it has
 * sent, and receives the result. To join two consoles, run the other one up to `time_ns` there and
 * return what portable_exchange_byte() gives. Without `exchange`, the cable leads nowhere. */
typedef struct {
    void *user;
    uint8_t (*exchange)(void *user, int64_t time_ns, uint8_t byte);
} portable_cable_t;

void portable_plug_cable(console_t *console, portable_cable_t cable);
/* The partner has clocked a byte: takes that and returns ours, or 0xFF if the game is not waiting
 * for one. Call it between this console's runs, or while it waits in a call to its port or cable.
 */
uint8_t portable_exchange_byte(console_t *console, uint8_t byte);
