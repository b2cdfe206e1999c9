/* How far the other seats' signals can be relied on. */
#include "proto/links/rollback/engine.h"

#define SILENT_NS IRR_SECOND /* ten heartbeats */
#define WORTH_SKIPPING_NS (20 * IRR_MS)
/* A pause shorter than this may be part of an exchange, whose timing a skip would bend. */
#define QUIET_NS IRR_SECOND
#define SKIP_MARGIN_NS (250 * IRR_MS)

/* The seats that can sway us: those we heed, those that they heed, and so on. */
static uint32_t circle_of(const irrelay_rollback_t *engine)
{
    uint32_t circle = irr_rollback_heeded(engine);
    for (int round = 0; round < IRRELAY_MAX_SEATS - 2; round++) {
        IRR_EACH_SEAT (seat, circle) {
            circle |= engine->seats[seat].standing.heeded & engine->others;
        }
    }
    return circle;
}

/* A seat can alter its signal where it stands, or wherever news still on its way takes it back. */
static int64_t reach_of(const irrelay_rollback_t *engine, int seat, uint32_t senders)
{
    const irr_standing_t *standing = &engine->seats[seat].standing;
    int64_t time_ns = standing->now_ns;
    IRR_EACH_SEAT (sender, senders & ~(1U << seat)) {
        time_ns = irr_min(
            time_ns, irr_rewrites_since(&engine->seats[sender].rewrites, standing->acks[sender]));
    }
    return time_ns;
}

int64_t irr_rollback_settled(const irrelay_rollback_t *engine, int64_t unsent_ns, uint32_t *holders)
{
    uint32_t circle = circle_of(engine), heeded = irr_rollback_heeded(engine);
    uint32_t slowest = 0, stopped = 0;
    int64_t reach_ns = IRR_NEVER, declared_ns = IRR_NEVER;
    IRR_EACH_SEAT (index, circle) {
        const irr_seat_t *seat = &engine->seats[index];
        int64_t time_ns = reach_of(engine, index, circle | 1U << engine->host.seat);
        if (time_ns <= reach_ns) {
            slowest = (time_ns == reach_ns ? slowest : 0) | 1U << index;
            reach_ns = time_ns;
        }
        if (heeded >> index & 1) {
            declared_ns = irr_min(declared_ns, seat->standing.final_ns);
        }
        if (seat->standing.paused || engine->wall_ns - seat->heard_wall_ns > SILENT_NS) {
            stopped |= 1U << index;
        }
    }
    /* The slowest seat may only be waiting for one that has stopped. */
    *holders = stopped & heeded ? stopped & heeded : slowest & heeded ? slowest & heeded : heeded;
    return irr_max(irr_min(reach_ns, unsent_ns), declared_ns);
}

/* After a pause we are behind on the shared timeline, and the others would have to wait while we
 * made that up in real time. Where nothing happens, the gap can be left out instead. */
int64_t irr_rollback_skip_target(const irrelay_rollback_t *engine)
{
    int64_t now_ns = irr_rollback_now(engine), target_ns = now_ns;
    uint32_t heeding_us = 0;
    IRR_EACH_SEAT (seat, irr_rollback_heeded(engine)) {
        const irr_standing_t *standing = &engine->seats[seat].standing;
        target_ns = irr_max(target_ns, standing->final_ns);
        heeding_us |= standing->heeded >> engine->host.seat & 1 ? 1U << seat : 0;
    }
    irr_change_t own = irr_signal_before(&engine->own->signal, IRR_NEVER);
    if (heeding_us && (own.flags & IRR_CHANGE_LED || own.time_ns > now_ns - QUIET_NS)) {
        return now_ns;
    }
    bool listening = engine->last_read_ns > now_ns - QUIET_NS;
    IRR_EACH_SEAT (seat, listening ? heeding_us : 0) {
        int64_t next_ns = irr_signal_next_ns(&engine->seats[seat].signal, now_ns - QUIET_NS);
        target_ns = irr_min(target_ns, next_ns - SKIP_MARGIN_NS);
    }
    return target_ns > now_ns + WORTH_SKIPPING_NS ? target_ns : now_ns;
}
