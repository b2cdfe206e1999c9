/* A Game Boy Advance with an AGB-006, a link cable and a Battle Chip Gate at its serial port. */
#pragma once

#include "client/consoles/console.h"
#include "proto/gate/gate.h"

extern const console_kind_t console_gba;

bool gba_is(const console_t *console);

/* The version of libmgba that is in use. */
const char *gba_library_version(void);
/* How far the cartridge's clock is ahead of UTC at that time of day: a `clock_shift_s`. */
int64_t gba_clock_shift_s(const console_t *console, int64_t unix_s);

/* What a frame's input tells the gate. */
typedef struct {
    uint16_t kind; /* IRR_GATE_UNKNOWN unplugs it */
    uint8_t type;  /* IRR_GATE_TAP, _HOLD or _RELEASE; 0 for no change */
    uint16_t chip;
    /* 0, or chips are numbered 1 to 255 and round again, and one that is out of turn is ignored. */
    uint8_t number;
} gba_gate_input_t;

/* The bits above CONSOLE_KEY_BITS, in place. */
uint64_t gba_gate_input(gba_gate_input_t input);
/* Those of them that change the slot, as against saying which gate is plugged in. */
uint64_t gba_gate_one_off_bits(void);
/* Before the first run: how long the gate presents chips. */
void gba_gate_configure(console_t *console, const irr_profile_t *profile);
/* The gate within a state that `save` wrote. */
const irr_gate_t *gba_gate_of_state(const void *state);
