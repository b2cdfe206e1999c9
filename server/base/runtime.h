/* What every layer of the relay has: the loop, the clock, the settings and the running totals. */
#pragma once

#include "proto/signal/profile.h"
#include "server/base/metrics.h"
#include "server/base/settings.h"

#include <uv.h>

typedef struct {
    uv_loop_t *loop;
    const settings_t *settings;
    const irr_profile_t *profile;
    uint64_t start_ns;
    totals_t totals;
} runtime_t;

/* The relay's clock, which stamps every message. */
static inline int64_t runtime_now(const runtime_t *runtime)
{
    return (int64_t)(uv_hrtime() - runtime->start_ns);
}
