/* How long a paused console waits for its partner. Times are the wall's. */
#pragma once

#include "proto/base/base.h"

/* A partner that keeps reporting progress can hold up the game for this long. */
#define IRR_MAX_PATIENCE_NS (600 * IRR_SECOND)

/* After the word to commit, giving up may leave the partner alone. So the wait is long enough for
 * the relay to notice a dead line, and for that line to come back. */
#define IRR_COMMITTED_PATIENCE_NS (60 * IRR_SECOND)

/* What the endpoint knows at one moment of a wait. */
typedef struct {
    int64_t now_ns;
    uint32_t partner_progress; /* how often the partner has said that its exchange is moving */
    uint32_t pings;            /* how many have come from the relay */
    bool has_said_ready, is_committed, is_partner_offline;
} irr_wait_t;

/* Set `limit_ns` in a zeroed one. */
typedef struct {
    int64_t limit_ns;
    bool is_waiting;
    int64_t began_ns, progress_ns; /* when the wait began, and when the partner last moved */
    uint32_t partner_progress;
    uint32_t pings; /* by the time that the limit was reached */
} irr_patience_t;

typedef enum {
    IRR_PATIENCE_LASTS,
    IRR_PATIENCE_WITHDRAW, /* ask the referee to call the exchange off, and go on waiting */
    IRR_PATIENCE_OVER,
} irr_patience_result_t;

/* Call this regularly while the console is paused. */
irr_patience_result_t irr_patience_wait(irr_patience_t *patience, const irr_wait_t *wait);
