/* The commands, by name and by code. */
#pragma once

#include "proto/signal/unit.h"

#define IRR_ZOIDS_TOYS 2

typedef struct {
    const char *name; /* "forward" */
    uint16_t code;    /* for toy 1, without the parity bit */
} irr_zoids_command_t;

/* Ended by a NULL name. */
extern const irr_zoids_command_t irr_zoids_commands[];

/* The code of a named command for toy 1 or 2, or -1 if there is no such command. */
int irr_zoids_code(const char *name, int toy);

/* Says what a code means: "toy 2: forward". */
void irr_zoids_describe(uint16_t code, irr_description_t *description);
