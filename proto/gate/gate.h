/* A whole gate beside a console: its loop, fed from its slot. */
#pragma once

#include "proto/gate/loop.h"
#include "proto/gate/slot.h"

/* Plain data, so a snapshot is a copy. Chips go in through irr_gate_slot_apply(). */
typedef struct {
    irr_gate_loop_t loop;
    irr_gate_slot_t slot;
    uint32_t chips_read; /* in all; they are read in the order in which they went in */
} irr_gate_t;

void irr_gate_init(irr_gate_t *gate, uint16_t kind, const irr_profile_t *profile);
/* One Multi16 transfer: returns the gate's word. */
uint16_t irr_gate_transfer(irr_gate_t *gate, uint16_t parent_word);

/* All that another console in the chain needs to work out this gate's next word. It is 0 for a
 * gate of unknown kind, which is not plugged in. */
uint64_t irr_gate_pack(const irr_gate_t *gate);
uint16_t irr_gate_packed_word(uint64_t packed, uint16_t parent_word);
