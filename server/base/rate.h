/* A rate limit that allows bursts. */
#pragma once

#include "proto/base/base.h"

/* Each use costs some time. `paid_ns` is when all uses so far will have been paid for, and the
 * burst is how far ahead of the clock that may be. A zeroed rate is unused. */
typedef struct {
    int64_t paid_ns;
} rate_t;

static inline bool rate_is_exceeded(const rate_t *rate, int64_t now_ns, int64_t burst_ns)
{
    return rate->paid_ns - now_ns > burst_ns;
}

static inline void rate_charge(rate_t *rate, int64_t now_ns, int64_t cost_ns)
{
    rate->paid_ns = irr_max(rate->paid_ns, now_ns) + cost_ns;
}

/* Charges for a use if that stays within `burst_ns`, and says whether it did. */
static inline bool rate_allows(rate_t *rate, int64_t now_ns, int64_t cost_ns, int64_t burst_ns)
{
    if (cost_ns > burst_ns || rate_is_exceeded(rate, now_ns, burst_ns - cost_ns)) {
        return false;
    }
    rate_charge(rate, now_ns, cost_ns);
    return true;
}

/* What a client has sent. */
typedef struct {
    rate_t messages, bytes;
} traffic_t;

/* Counts what `from` has used against `heir`, where that is more, but no further than `latest_ns`.
 */
static inline void traffic_inherit(traffic_t *heir, const traffic_t *from, int64_t latest_ns)
{
    heir->messages.paid_ns =
        irr_max(heir->messages.paid_ns, irr_min(from->messages.paid_ns, latest_ns));
    heir->bytes.paid_ns = irr_max(heir->bytes.paid_ns, irr_min(from->bytes.paid_ns, latest_ns));
}
