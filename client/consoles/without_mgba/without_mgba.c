/* Takes the place of mgba_gba/ in a build without libmgba, in which no console is a GBA. */
#include "client/consoles/mgba_gba/gba.h"

#include <stdlib.h>

bool gba_is(const console_t *console)
{
    (void)console;
    return false;
}

/* The rest are only for a console that gba_is(). */

const char *gba_library_version(void)
{
    abort();
}

int64_t gba_clock_shift_s(const console_t *console, int64_t unix_s)
{
    (void)console, (void)unix_s;
    abort();
}

uint64_t gba_gate_one_off_bits(void)
{
    abort();
}

uint64_t gba_gate_input(gba_gate_input_t input)
{
    (void)input;
    abort();
}

void gba_gate_configure(console_t *console, const irr_profile_t *profile)
{
    (void)console, (void)profile;
    abort();
}

const irr_gate_t *gba_gate_of_state(const void *state)
{
    (void)state;
    abort();
}
