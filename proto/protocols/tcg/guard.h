/* Passes the transactions of the three known conversations, in their order, with valid data. */
#pragma once

#include "proto/stand_in/stand_in.h"

typedef struct {
    uint8_t mode; /* our console's, once it has been read */
    enum {
        IRR_TCG_AWAITS_NAME,
        IRR_TCG_AWAITS_CONTENT,
        IRR_TCG_AWAITS_OUTCOME
    } awaits;
    bool awaits_receipt;
} irr_tcg_guard_t;

bool irr_tcg_guard_incoming(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal);
void irr_tcg_guard_outgoing(void *state, const uint8_t *data, size_t size);
