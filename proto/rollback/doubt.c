/* Answers to what we have taken back.
 *
 * A partner's signal may hold its answer to light that we only guessed we would send. If we
 * answered that in turn, and it answered us, this ghost of an exchange would go on for ever, a few
 * microseconds later at each round trip. So its signal is cut off at the first answer that follows
 * anything we retract, until it has heard of the retraction. */
#include "proto/rollback/engine.h"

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
        seat->cut_ns = first_answer(seat, irr_max(retracted_ns, sure_ns));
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
