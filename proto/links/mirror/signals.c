#include "proto/links/mirror/signals.h"

/* A trace holds either edges or frames. */
static void choose_medium(irr_trace_t *trace, bool is_of_cable)
{
    if (trace->count + trace->frame_count > 0 && trace->is_of_cable != is_of_cable) {
        irr_trace_flush(trace, trace->until_ns);
    }
    trace->is_of_cable = is_of_cable;
}

/* The console whose change at its index is the earliest before `end_ns`, or -1. */
static int find_earliest(const irr_lockstep_t *lockstep, const uint64_t *indexes, int64_t end_ns)
{
    int earliest = -1;
    for (int console = 0; console < lockstep->count; console++) {
        const irr_timeline_t *changes = &lockstep->consoles[console].changes;
        if (indexes[console] < changes->end &&
            irr_timeline_at(changes, indexes[console])->time_ns < end_ns) {
            end_ns = irr_timeline_at(changes, indexes[console])->time_ns;
            earliest = console;
        }
    }
    return earliest;
}

static void pass_on_light(irr_mirror_signals_t *signals, const irr_mirror_history_t *history,
                          int64_t end_ns, bool traces)
{
    const irr_lockstep_t *lockstep = &history->lockstep;
    int64_t seen_ns = irr_mirror_checkpoint(history, history->confirmed)->first_run_ns;
    uint64_t indexes[IRRELAY_MAX_SEATS];
    for (int console = 0; console < lockstep->count; console++) {
        indexes[console] =
            irr_queue_find(&lockstep->consoles[console].changes, end_ns - IRR_MIRROR_TICK_NS);
    }
    for (int console; (console = find_earliest(lockstep, indexes, end_ns)) >= 0;) {
        const irr_change_t *change =
            irr_timeline_at(&lockstep->consoles[console].changes, indexes[console]++);
        bool is_lit = change->flags & IRR_CHANGE_LED;
        if (is_lit == signals->is_lit[console]) {
            continue;
        }
        signals->is_lit[console] = is_lit;
        irr_host_count_edge(history->host, change->time_ns, seen_ns);
        if (traces) {
            choose_medium(&signals->trace, false);
            irr_trace_edge(&signals->trace, change->time_ns, (uint8_t)signals->seats[console],
                           is_lit);
        }
    }
}

static void trace_cables(irr_trace_t *trace, const irr_lockstep_t *lockstep, int64_t end_ns)
{
    const irr_queue_t *transfers = &lockstep->transfers, *words = &lockstep->serial_words;
    int64_t start_ns = end_ns - IRR_MIRROR_TICK_NS;
    uint64_t end = irr_queue_find(transfers, end_ns);
    for (uint64_t index = irr_queue_find(transfers, start_ns); index < end; index++) {
        choose_medium(trace, true);
        irr_trace_transfer(trace, irr_queue_at(transfers, index));
    }
    end = irr_queue_find(words, end_ns);
    for (uint64_t index = irr_queue_find(words, start_ns); index < end; index++) {
        choose_medium(trace, true);
        irr_trace_frame(trace, *(const irrelay_frame_t *)irr_queue_at(words, index));
    }
}

void irr_mirror_signals_pass_on(irr_mirror_signals_t *signals, const irr_mirror_history_t *history,
                                bool traces)
{
    int64_t end_ns = history->confirmed * IRR_MIRROR_TICK_NS;
    pass_on_light(signals, history, end_ns, traces);
    if (traces) {
        trace_cables(&signals->trace, &history->lockstep, end_ns);
        irr_trace_flush(&signals->trace, end_ns);
    }
}
