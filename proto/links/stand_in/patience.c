#include "proto/links/stand_in/patience.h"

/* The first ping may have been stuck on the line in front of the word to commit. */
#define PINGS_TO_CLEAR_LINE 2

bool irr_patience_wait(irr_patience_t *patience, const irr_wait_t *wait)
{
    if (!patience->is_waiting) {
        patience->is_waiting = true;
        patience->began_ns = patience->progress_ns = wait->now_ns;
    }
    if (wait->partner_progress != patience->partner_progress &&
        wait->now_ns - patience->began_ns < IRR_MAX_PATIENCE_NS) {
        patience->progress_ns = wait->now_ns;
    }
    patience->partner_progress = wait->partner_progress;
    if (wait->now_ns - patience->progress_ns < patience->limit_ns) {
        patience->pings = wait->pings;
        return true;
    }
    /* Once we are ready, the partner may have committed while the news is stuck on our own line.
     * So we give up only when the line has been seen to work, or with the connection. */
    return wait->has_said_ready && wait->pings - patience->pings < PINGS_TO_CLEAR_LINE;
}
