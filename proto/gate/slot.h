/* The slot beside a console. However the network bunches chips, it presents each for whole loops,
 * with an empty slot between two. */
#pragma once

#include "proto/gate/message.h"
#include "proto/signal/profile.h"

/* The relay never leaves a player with more unread chips than this. */
#define IRR_GATE_SLOT_MAX_CHIPS 64

typedef struct {
    uint16_t chip, serial;
    bool held;
} irr_gate_slot_entry_t;

/* Plain data, so a snapshot is a copy. */
typedef struct {
    irr_gate_slot_entry_t waiting[IRR_GATE_SLOT_MAX_CHIPS];
    uint8_t first, count;
    irr_gate_slot_entry_t shown; /* its chip is what the next loop carries */
    uint16_t loops;              /* whole loops that have carried it */
    uint16_t chip_loops, empty_loops;
} irr_gate_slot_t;

void irr_gate_slot_init(irr_gate_slot_t *slot, const irr_profile_t *profile);

/* Takes a TAP, HOLD or RELEASE from the relay, and ignores the rest. False if there is no room. */
bool irr_gate_slot_apply(irr_gate_slot_t *slot, const irr_gate_message_t *message);

/* A loop begins: returns the chip that it carries. */
uint16_t irr_gate_slot_begin_loop(irr_gate_slot_t *slot);
/* That loop ran to its end. True if it was the first to carry slot->shown, which the game has
 * therefore read. */
bool irr_gate_slot_end_loop(irr_gate_slot_t *slot);
/* Whether more loops must end before the slot can move on. Otherwise it waits for a message. */
bool irr_gate_slot_needs_loops(const irr_gate_slot_t *slot);
