/* Estimates a distant clock, and the line to it, from pings.
 *
 * Queues only ever add delay, so each direction is judged by its fastest samples, apart from the
 * other. Jitter in only one direction then moves neither the offset nor the drift.
 * As with any such method, a constant difference between the two directions cannot be seen. */
#pragma once

#include "proto/base/base.h"

#define IRR_CLOCK_PERIODS 16
#define IRR_CLOCK_RECENT 32

typedef struct {
    int64_t time_ns;
    int64_t delay_ns; /* as read from the two clocks, so with the offset in it */
} irr_clock_sample_t;

typedef struct {
    irr_clock_sample_t fastest[IRR_CLOCK_PERIODS]; /* of each period, oldest first */
    int32_t excess_us[IRR_CLOCK_RECENT];           /* of the last samples, above `floor_ns` */
    int64_t floor_ns;                              /* the least delay, as of the last sample */
    int64_t jitter_ns;
} irr_clock_direction_t;

/* A zeroed clock is ready. Read only the first four fields. */
typedef struct {
    uint64_t samples;
    int64_t round_trip_ns; /* the fastest */
    int64_t jitter_ns;     /* of both directions together */
    int64_t drift_ppb;     /* how much faster the distant clock runs */
    int64_t sampled_ns, period_start_ns;
    int periods;
    irr_clock_direction_t out, back;
} irr_clock_t;

/* A ping left at `sent_ns`, was answered at `distant_ns` on the other clock, and came back at
 * `now_ns`. */
void irr_clock_sample(irr_clock_t *clock, int64_t sent_ns, int64_t distant_ns, int64_t now_ns);

/* The distant clock less ours. */
int64_t irr_clock_offset(const irr_clock_t *clock, int64_t now_ns);
/* What the distant clock will read when a message sent now arrives, if nothing holds it up. */
int64_t irr_clock_arrival(const irr_clock_t *clock, int64_t now_ns);
