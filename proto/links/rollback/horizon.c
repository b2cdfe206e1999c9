/* How far the other seats' signals can be relied on. */
#include "proto/links/rollback/engine.h"

#define SILENT_NS IRR_SECOND /* ten heartbeats */
#define MIN_SKIP_NS (20 * IRR_MS)
/* A pause shorter than this may be part of an exchange, whose timing a skip would change. */
#define QUIET_NS IRR_SECOND
#define SKIP_MARGIN_NS (250 * IRR_MS)

/* The seats whose signals can affect our console: those that we count as present, those that they
 * count as present, and so on. */
static uint32_t influencing_seats(const irrelay_rollback_t *engine)
{
    uint32_t influencing = irr_rollback_present(engine);
    for (int round = 0; round < IRRELAY_MAX_SEATS - 2; round++) {
        IRR_EACH_SEAT (seat, influencing) {
            influencing |= engine->seats[seat].summary.present & engine->others;
        }
    }
    return influencing;
}

/* The earliest time at which a seat may still change its signal. That is its own present time,
 * unless a message that it has not yet acknowledged makes it rewind. */
static int64_t earliest_change_ns(const irrelay_rollback_t *engine, int seat, uint32_t senders)
{
    const irr_seat_summary_t *summary = &engine->seats[seat].summary;
    int64_t time_ns = summary->now_ns;
    IRR_EACH_SEAT (sender, senders & ~(1U << seat)) {
        time_ns = irr_min(
            time_ns, irr_rewrites_since(&engine->seats[sender].rewrites, summary->acks[sender]));
    }
    return time_ns;
}

int64_t irr_rollback_stable_until(const irrelay_rollback_t *engine, int64_t unsent_ns,
                                  uint32_t *holders)
{
    uint32_t influencing = influencing_seats(engine), present = irr_rollback_present(engine);
    uint32_t slowest = 0, stopped = 0;
    int64_t earliest_ns = IRR_NEVER, declared_ns = IRR_NEVER;
    IRR_EACH_SEAT (index, influencing) {
        const irr_seat_t *seat = &engine->seats[index];
        int64_t time_ns = earliest_change_ns(engine, index, influencing | 1U << engine->host.seat);
        if (time_ns < earliest_ns) {
            earliest_ns = time_ns;
            slowest = 0;
        }
        if (time_ns == earliest_ns) {
            slowest |= 1U << index;
        }
        if (present >> index & 1) {
            declared_ns = irr_min(declared_ns, seat->summary.final_ns);
        }
        if (seat->summary.paused || engine->wall_ns - seat->heard_wall_ns > SILENT_NS) {
            stopped |= 1U << index;
        }
    }
    /* The slowest seat may only be waiting for one that has stopped. */
    if (stopped & present) {
        *holders = stopped & present;
    } else if (slowest & present) {
        *holders = slowest & present;
    } else {
        *holders = present;
    }
    return irr_max(irr_min(earliest_ns, unsent_ns), declared_ns);
}

/* After a pause we are behind on the shared timeline, and the others would have to wait while we
 * made that up in real time. Where nothing happens, the gap can be left out instead. */
int64_t irr_rollback_skip_target(const irrelay_rollback_t *engine)
{
    int64_t now_ns = irr_rollback_now(engine), target_ns = now_ns;
    uint32_t using_our_signal = 0;
    IRR_EACH_SEAT (seat, irr_rollback_present(engine)) {
        const irr_seat_summary_t *summary = &engine->seats[seat].summary;
        target_ns = irr_max(target_ns, summary->final_ns);
        if (summary->present >> engine->host.seat & 1) {
            using_our_signal |= 1U << seat;
        }
    }
    irr_change_t own = irr_timeline_before(&engine->own->timeline, IRR_NEVER);
    if (using_our_signal && (own.flags & IRR_CHANGE_LED || own.time_ns > now_ns - QUIET_NS)) {
        return now_ns;
    }
    bool listening = engine->last_read_ns > now_ns - QUIET_NS;
    IRR_EACH_SEAT (seat, listening ? using_our_signal : 0) {
        int64_t next_ns = irr_timeline_next_ns(&engine->seats[seat].timeline, now_ns - QUIET_NS);
        target_ns = irr_min(target_ns, next_ns - SKIP_MARGIN_NS);
    }
    return target_ns > now_ns + MIN_SKIP_NS ? target_ns : now_ns;
}
