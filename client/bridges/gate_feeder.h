/* The room's gate, for an endpoint that has chips to give. They are kept in order until the relay
 * takes them, also before the room has been joined. */
#pragma once

#include "client/bridges/bridge.h"
#include "proto/gate/feeder.h"

typedef struct {
    bridge_t *bridge;
    irr_feeder_t queue;
    uv_timer_t timer;
    bool joined;
    uint16_t kind, held;
} gate_feeder_t;

void gate_feeder_open(gate_feeder_t *feeder, bridge_t *bridge);
void gate_feeder_event(gate_feeder_t *feeder, const irrelay_event_t *event);
/* Taps or holds a chip; the empty id takes a held one out. If too many are waiting, says so and
 * returns false. */
bool gate_feeder_add(gate_feeder_t *feeder, irr_gate_type_t type, uint16_t chip);
void gate_feeder_set_kind(gate_feeder_t *feeder, uint16_t kind);
