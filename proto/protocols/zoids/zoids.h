/* Cyber Drive Zoids: twelve-bit commands from an AGB-006 to a toy, which never answers. */
#pragma once

#include "proto/protocols/protocol.h"
#include "proto/signal/train.h"

#define IRR_ZOIDS_BITS 12
#define IRR_ZOIDS_TOYS 2
#define IRR_ZOIDS_BURST_FLASHES 24 /* ours: the real number is "dozens" */
#define IRR_ZOIDS_EDGES (2 * (IRR_ZOIDS_BITS + 1) * IRR_ZOIDS_BURST_FLASHES)
#define IRR_ZOIDS_FLASH_PERIOD_NS (19 * IRR_US)

extern const irr_protocol_t irr_zoids;

typedef struct {
    const char *name; /* "forward" */
    uint16_t code;    /* for toy 1, without the parity bit */
} irr_zoids_command_t;

/* Ended by a NULL name. */
extern const irr_zoids_command_t irr_zoids_commands[];

/* The code of a named command for toy 1 or 2, or -1 if there is no such command. */
int irr_zoids_code(const char *name, int toy);

/* Appends IRR_ZOIDS_EDGES edges, and the long pause that ends a command. */
void irr_zoids_encode(irr_train_t *train, uint16_t code);

/* Says what a code means: "toy 2: forward". */
void irr_zoids_describe(uint16_t code, irr_description_t *description);
