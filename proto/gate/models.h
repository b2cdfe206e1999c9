/* The kinds of gate, and the games that take each. */
#pragma once

#include "proto/gate/message.h"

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
