#include "proto/signal/playout.h"

/* Gaps within a conversation are shorter than this. Games time them, so they are kept exactly. */
#define MIN_SHORTENED_GAP_NS (100 * IRR_MS)
/* A longer gap may lose this part of its length, */
#define SHORTENING_DIVISOR 8
/* or all but this much, since a new conversation begins after it. */
#define KEPT_SILENCE_NS (500 * IRR_MS)

static int64_t removable_part_ns(int64_t gap_ns)
{
    return gap_ns < MIN_SHORTENED_GAP_NS
               ? 0
               : irr_max(gap_ns / SHORTENING_DIVISOR, gap_ns - KEPT_SILENCE_NS);
}

int64_t irr_playout_shift(irr_playout_t *playout, int64_t start_ns, int64_t end_ns,
                          int64_t earliest_ns, int64_t margin_ns)
{
    int64_t wanted_ns = earliest_ns + margin_ns - start_ns;
    int64_t gap_ns = start_ns - playout->last_end_ns;
    if (gap_ns < 0) {
        /* The sender's timeline began anew. Play on from where the old one ends. */
        playout->shift_ns -= gap_ns;
    }
    if (!playout->started || playout->shift_ns < wanted_ns - margin_ns / 2) {
        playout->shift_ns = wanted_ns;
    } else if (playout->shift_ns > wanted_ns) {
        playout->shift_ns = irr_max(wanted_ns, playout->shift_ns - removable_part_ns(gap_ns));
    }
    playout->started = true;
    playout->last_end_ns = end_ns;
    return playout->shift_ns;
}
