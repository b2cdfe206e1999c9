#include "proto/links/mirror/pace.h"

/* A machine that has fallen further behind its own clock than this does not catch up the rest. */
#define MAX_BEHIND_NS (6 * IRR_MIRROR_TICK_NS)
/* A lead is the mean of about this many ticks, so that jitter does not show in the speed. */
#define LEAD_SMOOTHING_TICKS 16
/* For each tick that we are ahead beyond the first, ours take this much longer. */
#define STRETCH_PERCENT_A_TICK 4
#define MAX_STRETCH_PERCENT 200
/* The delay covers about a third of the way to the furthest partner. Rollback covers the rest. */
#define TRIP_FRAMES_A_DELAY_FRAME 3
#define MAX_DELAY_FRAMES 6
#define DELAY_REVIEW_TICKS 30

void irr_mirror_pace_hear(irr_mirror_pace_t *pace, int console,
                          const irr_mirror_progress_t *progress)
{
    pace->machines[console].tick = progress->tick;
    pace->machines[console].round_trip_ms = progress->round_trip_ms;
    pace->machines[console].their_lead = progress->leads[pace->own];
}

void irr_mirror_pace_tell(const irr_mirror_pace_t *pace, irr_mirror_progress_t *progress)
{
    progress->round_trip_ms = pace->machines[pace->own].round_trip_ms;
    for (int console = 0; console < pace->count; console++) {
        progress->leads[console] = pace->machines[console].our_lead;
    }
}

int64_t irr_mirror_pace_round_trip_ns(const irr_mirror_pace_t *pace)
{
    int64_t longest_ms = 0;
    for (int console = 0; console < pace->count; console++) {
        if (console != pace->own) {
            longest_ms = irr_max(longest_ms, pace->machines[console].round_trip_ms);
        }
    }
    return (pace->machines[pace->own].round_trip_ms + longest_ms) * IRR_MS;
}

/* The line's delay is in both machines' leads, so half their difference is how far we are ahead. */
static int64_t measure_advantage(irr_mirror_pace_t *pace, int64_t tick)
{
    int64_t advantage = 0;
    for (int console = 0; console < pace->count; console++) {
        if (console != pace->own) {
            int64_t *lead = &pace->machines[console].our_lead;
            int64_t sample = (tick - pace->machines[console].tick) * IRR_MIRROR_LEAD_UNITS_A_TICK;
            *lead += (sample - *lead) / LEAD_SMOOTHING_TICKS;
            advantage = irr_max(advantage, (*lead - pace->machines[console].their_lead) / 2);
        }
    }
    return advantage;
}

void irr_mirror_pace_begin_tick(irr_mirror_pace_t *pace, int64_t tick, int64_t round_trip_ms,
                                int64_t now_ns)
{
    pace->machines[pace->own].round_trip_ms = round_trip_ms;
    if (tick % DELAY_REVIEW_TICKS == 0) {
        int64_t step_ns = TRIP_FRAMES_A_DELAY_FRAME * IRR_MIRROR_TICK_NS;
        int64_t trip_ns = irr_mirror_pace_round_trip_ns(pace) / 2;
        pace->delay_frames = (uint32_t)irr_min((trip_ns + step_ns / 2) / step_ns, MAX_DELAY_FRAMES);
    }
    int64_t excess = irr_max(measure_advantage(pace, tick) - IRR_MIRROR_LEAD_UNITS_A_TICK, 0);
    int64_t percent = irr_min(excess * STRETCH_PERCENT_A_TICK / IRR_MIRROR_LEAD_UNITS_A_TICK,
                              MAX_STRETCH_PERCENT);
    pace->due_ns =
        irr_max(pace->due_ns, now_ns - MAX_BEHIND_NS) + IRR_MIRROR_TICK_NS * (100 + percent) / 100;
}
