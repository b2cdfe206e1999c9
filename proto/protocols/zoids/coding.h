/* A command as light: thirteen bursts of flashes, whose gaps are the bits. */
#pragma once

#include "proto/signal/train.h"

#define IRR_ZOIDS_BITS 12
#define IRR_ZOIDS_BURST_FLASHES 24 /* our choice; the source says only "dozens" */
#define IRR_ZOIDS_EDGES (2 * (IRR_ZOIDS_BITS + 1) * IRR_ZOIDS_BURST_FLASHES)
#define IRR_ZOIDS_FLASH_PERIOD_NS (19 * IRR_US)

/* Appends IRR_ZOIDS_EDGES edges, and the long pause that ends a command. */
void irr_zoids_encode(irr_train_t *train, uint16_t code);
