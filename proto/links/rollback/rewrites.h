/* The earliest time that each of a seat's recent messages has rewritten. */
#pragma once

#include "proto/base/base.h"

#define IRR_REWRITES 512

/* Zeroed, it is empty. The ring rises in number and in time. */
typedef struct {
    struct {
        uint64_t number;
        int64_t time_ns;
    } ring[IRR_REWRITES];
    uint64_t first, end;
} irr_rewrites_t;

/* Message `number` rewrote the signal from `time_ns` on. */
void irr_rewrites_add(irr_rewrites_t *rewrites, uint64_t number, int64_t time_ns);
/* The earliest time that the messages after number `ack` rewrote, or IRR_NEVER. For an `ack` that
 * is hundreds of messages old it may be too early, which is the safe side. */
int64_t irr_rewrites_since(const irr_rewrites_t *rewrites, uint64_t ack);
