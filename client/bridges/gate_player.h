/* A bridge as a player at the room's gate: its options, its slot, and what its user is told. */
#pragma once

#include "client/bridges/bridge.h"
#include "proto/gate/player.h"

typedef struct {
    bridge_t *bridge;
    irr_gate_player_t room;
    int64_t per_minute;
    irr_gate_slot_t slot;
    uint16_t chip; /* what the game should find in the slot now */
} gate_player_t;

/* Adds --feeders and --chips-per-minute to the bridge's options. */
void gate_player_configure(gate_player_t *player, bridge_t *bridge);
/* `kind` may be unknown. Returns an exit status, having said what failed. */
int gate_player_open(gate_player_t *player, uint16_t kind);
/* These two may change `chip`. */
void gate_player_event(gate_player_t *player, const irrelay_event_t *event);
/* The game has had `chip` for a whole loop. */
void gate_player_looped(gate_player_t *player);
