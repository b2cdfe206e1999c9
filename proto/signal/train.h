/* A train of edges under construction: what every encoder writes into. */
#pragma once

#include "proto/base/base.h"

typedef struct {
    irrelay_edge_t *edges; /* the caller's storage */
    size_t capacity, count;
    int64_t now_ns; /* where the next pulse begins; add to it for a gap */
    uint8_t side;
    bool overflowed; /* pulses that did not fit were left out, whole */
} irr_train_t;

/* Appends a pulse, and moves on by `period_ns` from its rising edge. */
static inline void irr_train_pulse(irr_train_t *train, int64_t light_ns, int64_t period_ns)
{
    if (train->capacity - train->count < 2) {
        train->overflowed = true;
    } else {
        train->edges[train->count++] = (irrelay_edge_t){train->now_ns, train->side, true};
        train->edges[train->count++] =
            (irrelay_edge_t){train->now_ns + light_ns, train->side, false};
    }
    train->now_ns += period_ns;
}
