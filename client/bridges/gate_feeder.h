/* A bridge as a feeder of the room's gate: its timer, and what its user is told. */
#pragma once

#include "client/bridges/bridge.h"
#include "proto/gate/feeder.h"

typedef struct {
    bridge_t *bridge;
    irr_feeder_t feeder;
    uv_timer_t timer;
} gate_feeder_t;

void gate_feeder_open(gate_feeder_t *gate, bridge_t *bridge);
void gate_feeder_event(gate_feeder_t *gate, const irrelay_event_t *event);
/* Taps or holds a chip; the empty id takes a held one out. If too many are waiting, says so and
 * returns false. */
bool gate_feeder_add(gate_feeder_t *gate, irr_gate_type_t type, uint16_t chip);
