#include "proto/signal/playout.h"

/* Within a conversation gaps are shorter than this, and games time them. */
#define ELASTIC_GAP_NS (100 * IRR_MS)
#define ELASTIC_PART 8
/* After this long a new conversation begins, and only so much of the silence need be kept. */
#define SILENCE_NS (500 * IRR_MS)

static int64_t slack_in(int64_t gap_ns)
{
    return gap_ns < ELASTIC_GAP_NS ? 0 : irr_max(gap_ns / ELASTIC_PART, gap_ns - SILENCE_NS);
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
        playout->shift_ns = irr_max(wanted_ns, playout->shift_ns - slack_in(gap_ns));
    }
    playout->started = true;
    playout->last_end_ns = end_ns;
    return playout->shift_ns;
}
