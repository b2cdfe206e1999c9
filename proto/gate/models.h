/* The Battle Chip Gate and its successors, which a GBA polls over Multi16. */
#pragma once

#include "proto/gate/message.h"
#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_chip_gate;

typedef struct {
    uint16_t kind;
    const char *name;  /* on the command line: "beast" */
    const char *title; /* for people: "Beast Link Gate" */
} irr_gate_model_t;

/* Ended by IRR_GATE_UNKNOWN. */
extern const irr_gate_model_t irr_gate_models[];
#define IRR_GATE_MODEL_NAMES "battle, progress, beast or english"

/* These return NULL if there is none. */
const irr_gate_model_t *irr_gate_model(uint16_t kind);
const irr_gate_model_t *irr_gate_model_named(const char *name);

/* The gate that this GBA ROM's header asks for, or IRR_GATE_UNKNOWN. */
uint16_t irr_gate_of_game(const uint8_t *rom, size_t size);

/* A change of the slot. The unit points into it. */
typedef struct {
    uint16_t chip, kind;
    const char *feeder; /* NULL if unknown */
    uint8_t data[2];
} irr_gate_change_t;

irr_unit_t irr_gate_change_unit(irr_gate_change_t *change, int side, int64_t start_ns,
                                int64_t end_ns);
