/* Who may feed a player's gate, and how fast. */
#pragma once

#include "proto/gate/message.h"

#define IRR_GATE_DEFAULT_PER_MINUTE 600
#define IRR_GATE_MAX_BURST 40
#define IRR_GATE_NAME_BYTES 49
#define IRR_GATE_MAX_ACCOUNTS 64

typedef struct {
    uint64_t id; /* not 0, and never used twice */
    char name[IRR_GATE_NAME_BYTES];
} irr_gate_member_t;

/* Whether the text of a PLAY lets this name feed. Letter case and blanks around names do not count.
 */
bool irr_gate_allows(const char *feeders, const char *name);

/* What feeders have used up lately. Each has its own account, but takes over that of
 * a namesake who has left, so joining again gains nothing. Starts as all zeros. */
typedef struct {
    struct {
        irr_gate_member_t feeder; /* its id is 0 once it has left */
        int64_t paid_ns;          /* each chip runs up a debt of time, which is paid off by then */
    } accounts[IRR_GATE_MAX_ACCOUNTS];
} irr_gate_rates_t;

/* Charges for one chip, and returns how many more may follow at once. Returns -1, and charges
 * nothing, if it is too soon or too many others are feeding. Four seconds' worth may come at once,
 * up to IRR_GATE_MAX_BURST. */
int irr_gate_charge(irr_gate_rates_t *rates, const irr_gate_member_t *feeder, unsigned per_minute,
                    int64_t now_ns);
void irr_gate_note_departure(irr_gate_rates_t *rates, uint64_t id);
