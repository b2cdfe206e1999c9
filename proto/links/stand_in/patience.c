#include "proto/links/stand_in/patience.h"

/* The first ping may have been stuck on the line in front of the word to commit. */
#define PINGS_TO_CLEAR_LINE 2

irr_patience_result_t irr_patience_wait(irr_patience_t *patience, const irr_wait_t *wait)
{
    if (!patience->is_waiting) {
        patience->is_waiting = true;
        patience->began_ns = patience->progress_ns = wait->now_ns;
    }
    /* The relay's grace period bounds the wait for a partner's line. */
    bool is_worth_waiting = wait->partner_progress != patience->partner_progress ||
                            (wait->has_said_ready && wait->is_partner_offline);
    if (is_worth_waiting && wait->now_ns - patience->began_ns < IRR_MAX_PATIENCE_NS) {
        patience->progress_ns = wait->now_ns;
    }
    patience->partner_progress = wait->partner_progress;
    int64_t limit_ns =
        irr_max(patience->limit_ns, wait->is_committed ? IRR_COMMITTED_PATIENCE_NS : 0);
    if (wait->now_ns - patience->progress_ns < limit_ns) {
        patience->pings = wait->pings;
        return IRR_PATIENCE_LASTS;
    }
    /* Once we are ready, the partner may have committed while the news is stuck on our own line.
     * So we give up only when the line has been seen to work, or with the connection. */
    bool may_miss_commit =
        wait->has_said_ready && wait->pings - patience->pings < PINGS_TO_CLEAR_LINE;
    return may_miss_commit ? IRR_PATIENCE_WITHDRAW : IRR_PATIENCE_OVER;
}
