/* The relay's part of a remote gate: it keeps each seat's slot, applies the players' rules, and
 * tells feeders what became of their chips. */
#pragma once

#include "proto/gate/rules.h"
#include "proto/gate/slot.h"

#define IRR_GATE_KEEPER_ALL_FEEDERS 0
/* How long a tapped chip waits for a player to come. */
#define IRR_GATE_KEEPER_WAIT_NS (30 * IRR_SECOND)

typedef struct {
    /* To one member, who may have left, or to IRR_GATE_KEEPER_ALL_FEEDERS. */
    void (*send)(void *user, uint64_t to, const irr_gate_message_t *message);
    /* The slot has changed, by this member's doing. */
    void (*show)(void *user, const irr_gate_member_t *feeder, uint16_t chip, uint16_t kind);
    void *user;
} irr_gate_keeper_sink_t;

typedef struct irr_gate_keeper irr_gate_keeper_t;

/* Allocates all that it will ever need. NULL if memory ran out. */
irr_gate_keeper_t *irr_gate_keeper_new(irr_gate_keeper_sink_t sink);
void irr_gate_keeper_free(irr_gate_keeper_t *keeper);

/* Takes a message from a member in `seat`, which may be IRRELAY_NO_SEAT. */
void irr_gate_keeper_take(irr_gate_keeper_t *keeper, int64_t now_ns, const irr_gate_member_t *from,
                          int seat, const irr_gate_message_t *message);
/* The member has left the room: its chip comes out, and if it was a player its chips are lost. */
void irr_gate_keeper_forget(irr_gate_keeper_t *keeper, const irr_gate_member_t *member);
/* Call now and then, so that chips do not wait for ever. */
void irr_gate_keeper_tick(irr_gate_keeper_t *keeper, int64_t now_ns);
/* The STATE for a feeder that has just joined. */
irr_gate_message_t irr_gate_keeper_state(const irr_gate_keeper_t *keeper);
