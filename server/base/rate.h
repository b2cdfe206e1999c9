/* A rate limit that allows bursts. */
#pragma once

#include "proto/base/base.h"

/* Each use runs up a debt of time, which passing time pays off. A zeroed rate has none. */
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

/* Charges for a use if the debt stays within `burst_ns`, and says whether it did. */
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

/* Takes over the other's debts where they are greater, as far as they are paid by `latest_ns`. */
static inline void traffic_inherit(traffic_t *heir, const traffic_t *from, int64_t latest_ns)
{
    heir->messages.paid_ns =
        irr_max(heir->messages.paid_ns, irr_min(from->messages.paid_ns, latest_ns));
    heir->bytes.paid_ns = irr_max(heir->bytes.paid_ns, irr_min(from->bytes.paid_ns, latest_ns));
}
