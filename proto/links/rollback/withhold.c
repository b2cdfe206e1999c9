/* Hides a partner's answers to light that we have retracted.
 *
 * A partner may have answered light that we sent on a wrong guess. If our console answered that in
 * turn, the two would go on answering each other for ever, although the exchange never happened.
 * So our console does not see the partner's signal from its first answer after a retraction, until
 * the partner has acknowledged that retraction. This also delays some real answers, so it is done
 * only in exchanges that make too little progress. */
#include "proto/links/rollback/engine.h"

#define QUIET_TRIPS 3 /* without a rollback, after which an exchange is over */
#define MIN_TRIP_NS (10 * IRR_MS)
#define MAX_TRIPS 10000
#define UNCHECKED_TRIPS 2 /* at the start of an exchange, in which no progress is expected */
/* After n round trips, an exchange should have advanced by n * n times this. A real exchange ends
 * before that is much to ask, and one that only answers guesses soon falls short of it. */
#define EXPECTED_PROGRESS_NS (IRR_MS / 2)

void irr_rollback_check_progress(irrelay_rollback_t *engine, int64_t time_ns)
{
    int64_t trip_ns = irr_max(engine->status.round_trip_ns, MIN_TRIP_NS);
    if (engine->status.rollbacks == 0 ||
        engine->wall_ns - engine->rollback_wall_ns > QUIET_TRIPS * trip_ns) {
        engine->exchange_wall_ns = engine->wall_ns;
        engine->exchange_ns = time_ns;
    }
    engine->rollback_wall_ns = engine->wall_ns;
    int64_t trips = irr_min((engine->wall_ns - engine->exchange_wall_ns) / trip_ns, MAX_TRIPS);
    int64_t progress_ns = irr_max(engine->status.horizon_ns - engine->exchange_ns, 0);
    bool is_slow = trips > UNCHECKED_TRIPS && progress_ns < trips * trips * EXPECTED_PROGRESS_NS;
    /* The others may rely on what we did before the read that makes us rewind. */
    engine->may_withhold_from_ns =
        is_slow ? irr_min(engine->may_withhold_from_ns, time_ns) : IRR_NEVER;
}

static int64_t first_answer(const irr_seat_t *seat, int64_t after_ns)
{
    const irr_timeline_t *timeline = &seat->timeline;
    for (uint64_t i = irr_queue_find(timeline, after_ns); i < timeline->end; i++) {
        if (irr_timeline_at(timeline, i)->is_answer) {
            return irr_timeline_at(timeline, i)->time_ns;
        }
    }
    return IRR_NEVER;
}

void irr_rollback_update_withheld(irrelay_rollback_t *engine)
{
    irr_rollback_compare_with_sent(engine);
    IRR_EACH_SEAT (index, engine->others) {
        irr_seat_t *seat = &engine->seats[index];
        int64_t retracted_ns =
            irr_min(engine->stale_ns, irr_rewrites_since(&engine->retractions,
                                                         seat->summary.acks[engine->host.seat]));
        int64_t sure_ns = irr_max(seat->summary.final_ns, engine->status.horizon_ns);
        seat->withheld_from_ns = first_answer(
            seat, irr_max(irr_max(retracted_ns, engine->may_withhold_from_ns), sure_ns));
    }
}

irr_timeline_t irr_rollback_visible(irrelay_rollback_t *engine, int index, int64_t time_ns)
{
    const irr_seat_t *seat = &engine->seats[index];
    /* Our replay may since have done again what seemed to be retracted. */
    if (seat->withheld_from_ns < time_ns && engine->has_changed) {
        engine->has_changed = false;
        irr_rollback_update_withheld(engine);
    }
    irr_timeline_t timeline = seat->timeline;
    if (seat->withheld_from_ns < time_ns) {
        timeline.end = irr_queue_find(&timeline, seat->withheld_from_ns);
        engine->first_withheld_ns = irr_min(engine->first_withheld_ns, seat->withheld_from_ns);
    }
    return timeline;
}
