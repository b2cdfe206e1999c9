/* A seat that puts the room's chips in front of its game. It hands out the changes of the slot one
 * by one, and tells the relay of each chip that the game has read. */
#pragma once

#include "proto/gate/rules.h"
#include "proto/gate/slot.h"

/* The relay's limit, twice over for what was left when it lost our place. */
#define IRR_GATE_PLAYER_MAX_CHIPS (2 * IRR_GATE_SLOT_MAX_CHIPS)

typedef struct {
    uint16_t chip, serial;
    bool is_held;
    bool is_stale; /* its serial means nothing to the relay any more */
    char feeder[IRR_GATE_NAME_BYTES];
} irr_gate_chip_t;

/* Set the first three fields in a zeroed one. */
typedef struct {
    const char *feeders; /* who may put in chips, as in a PLAY */
    uint16_t per_minute; /* for each of them; 0 for the default */
    uint16_t own_kind;   /* that the game needs, if that is known */

    irrelay_client_t *client; /* from the first event to the last; otherwise NULL */
    uint16_t fed_kind;        /* that the feeders expect, once one has done something */
    irr_gate_chip_t chips[IRR_GATE_PLAYER_MAX_CHIPS];
    uint32_t received, given, read; /* counts of chips; `given` have gone to the slot */
    bool is_released;               /* the last chip is no longer held */
    bool owes_release;              /* the slot has yet to hear of that */
} irr_gate_player_t;

typedef enum {
    IRR_GATE_NO_CHIP_CAME,
    IRR_GATE_CHIP_QUEUED,
    IRR_GATE_CHIP_DROPPED, /* the game is not reading the gate */
} irr_gate_arrival_t;

/* Takes each of the client's events. If a chip came, `message` is its TAP or HOLD. */
irr_gate_arrival_t irr_gate_player_event(irr_gate_player_t *player, irrelay_client_t *client,
                                         const irrelay_event_t *event, irr_gate_message_t *message);
/* Gives the next TAP, HOLD or RELEASE for irr_gate_slot_apply(), if there is one that fits the
 * slot. */
bool irr_gate_player_next(irr_gate_player_t *player, irr_gate_message_t *change);
/* The slot may have been rewound: gives every change since the last chip read once more. */
void irr_gate_player_repeat(irr_gate_player_t *player);
/* The game has read the oldest chip that was given. Returns it, or NULL if there is none. */
const irr_gate_chip_t *irr_gate_player_note_read(irr_gate_player_t *player);
