/* Answers to what we have taken back.
 *
 * A partner's signal may hold its answer to light that we only guessed we would send. If we
 * answered that in turn, and it answered us, this ghost of an exchange would go on for ever, a few
 * microseconds later at each round trip. The cure is to cut its signal off at the first answer that
 * follows anything we retract, until it has heard of the retraction. That also holds up some real
 * answers, so it is kept for exchanges that are getting nowhere. */
#include "proto/links/rollback/engine.h"

#define CALM_TRIPS 3 /* without a rollback, after which an exchange is over */
#define MIN_TRIP_NS (10 * IRR_MS)
#define MAX_TRIPS 10000
/* After n round trips an exchange should have come n * n times this far. Brisk ones end before the
 * demand catches up with them, and no ghost outruns it for long. */
#define DEMAND_NS (IRR_MS / 2)

void irr_rollback_weigh_progress(irrelay_rollback_t *engine, int64_t time_ns)
{
    int64_t trip_ns = irr_max(engine->status.round_trip_ns, MIN_TRIP_NS);
    if (engine->status.rollbacks == 0 ||
        engine->wall_ns - engine->rollback_wall_ns > CALM_TRIPS * trip_ns) {
        engine->exchange_wall_ns = engine->wall_ns;
        engine->exchange_ns = time_ns;
    }
    engine->rollback_wall_ns = engine->wall_ns;
    int64_t trips = irr_min((engine->wall_ns - engine->exchange_wall_ns) / trip_ns, MAX_TRIPS);
    int64_t progress_ns = irr_max(engine->status.horizon_ns - engine->exchange_ns, 0);
    bool is_slow = trips > 2 && progress_ns < trips * trips * DEMAND_NS;
    /* The others may rely on what we did before the read that takes us back. */
    engine->wary_from_ns = is_slow ? irr_min(engine->wary_from_ns, time_ns) : IRR_NEVER;
}

static int64_t first_answer(const irr_seat_t *seat, int64_t after_ns)
{
    const irr_signal_t *signal = &seat->signal;
    for (uint64_t i = irr_queue_find(signal, after_ns); i < signal->end; i++) {
        if (irr_signal_at(signal, i)->is_answer) {
            return irr_signal_at(signal, i)->time_ns;
        }
    }
    return IRR_NEVER;
}

void irr_rollback_review_doubts(irrelay_rollback_t *engine)
{
    irr_rollback_unsent(engine);
    IRR_EACH_SEAT (index, engine->others) {
        irr_seat_t *seat = &engine->seats[index];
        int64_t retracted_ns =
            irr_min(engine->stale_ns, irr_rewrites_since(&engine->retractions,
                                                         seat->standing.acks[engine->host.seat]));
        int64_t sure_ns = irr_max(seat->standing.final_ns, engine->status.horizon_ns);
        seat->cut_ns =
            first_answer(seat, irr_max(irr_max(retracted_ns, engine->wary_from_ns), sure_ns));
    }
}

irr_signal_t irr_rollback_trusted(irrelay_rollback_t *engine, int index, int64_t time_ns)
{
    const irr_seat_t *seat = &engine->seats[index];
    /* Our replay may since have done again what seemed to be retracted. */
    if (seat->cut_ns < time_ns && engine->has_changed) {
        engine->has_changed = false;
        irr_rollback_review_doubts(engine);
    }
    irr_signal_t signal = seat->signal;
    if (seat->cut_ns < time_ns) {
        signal.end = irr_queue_find(&signal, seat->cut_ns);
        engine->doubted_ns = irr_min(engine->doubted_ns, seat->cut_ns);
    }
    return signal;
}
