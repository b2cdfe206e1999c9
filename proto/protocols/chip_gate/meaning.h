/* A gate's loops and the changes of its slot, as units and in words. */
#pragma once

#include "proto/signal/unit.h"

/* A change of the slot. The unit points into it. */
typedef struct {
    uint16_t chip, kind;
    const char *feeder; /* NULL if unknown */
    uint8_t data[2];
} irr_gate_change_t;

irr_unit_t irr_gate_change_unit(irr_gate_change_t *change, int side, int64_t start_ns,
                                int64_t end_ns);

/* For a unit whose context is an irr_gate_reader_t. */
void irr_gate_describe_loop(const irr_unit_t *unit, irr_description_t *description);
