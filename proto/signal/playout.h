/* The jitter buffer: decides by how much each unit is moved from the sender's clock to the
 * receiver's. A unit is only ever moved whole, and never onto the one before. */
#pragma once

#include "proto/base/base.h"

/* A zeroed one is ready. */
typedef struct {
    bool started;
    int64_t shift_ns, last_end_ns;
} irr_playout_t;

/* Returns what to add to the times of a unit that cannot start before `earliest_ns`.
 *
 * The shift stays as it is while that leaves half of `margin_ns`, so that the gaps between units
 * survive too. Otherwise it grows to leave all of it. It shrinks only in long gaps. */
int64_t irr_playout_shift(irr_playout_t *playout, int64_t start_ns, int64_t end_ns,
                          int64_t earliest_ns, int64_t margin_ns);
