/* The Battle Chip Gate and its successors, which a GBA polls over Multi16. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_chip_gate;

/* A change of the slot. The unit points into it. */
typedef struct {
    uint16_t chip, kind;
    const char *feeder; /* NULL if unknown */
    uint8_t data[2];
} irr_gate_change_t;

irr_unit_t irr_gate_change_unit(irr_gate_change_t *change, int side, int64_t start_ns,
                                int64_t end_ns);
