#include "proto/links/mirror/lockstep.h"

void irr_lockstep_init(irr_lockstep_t *lockstep, irr_runner_t *const *runners, int count,
                       irr_lockstep_owner_t owner)
{
    *lockstep = (irr_lockstep_t){
        .owner = owner,
        .count = count,
        .transfers = {sizeof(irr_chained_transfer_t)},
        .serial_words = {sizeof(irrelay_frame_t)},
        .activity = {IRR_LONG_AGO_NS, IRR_LONG_AGO_NS},
    };
    for (int index = 0; index < count; index++) {
        irr_lockstep_console_t *console = &lockstep->consoles[index];
        *console = (irr_lockstep_console_t){
            .lockstep = lockstep,
            .runner = runners[index],
            .index = index,
            .offset_ns = index * IRR_LOCKSTEP_STAGGER_NS - irr_runner_time_ns(runners[index]),
            .changes = IRR_EMPTY_TIMELINE,
            .serial_changes = {sizeof(irr_serial_change_t)},
            .inlet = {.unshown_from_ns = IRR_NEVER},
        };
        console->runner->port.wiring = irr_lockstep_wiring(console);
    }
}

void irr_lockstep_unplug(irr_lockstep_t *lockstep)
{
    for (int index = 0; index < lockstep->count; index++) {
        lockstep->consoles[index].runner->port.wiring = (irr_wiring_t){0};
    }
}

void irr_lockstep_free(irr_lockstep_t *lockstep)
{
    irr_lockstep_unplug(lockstep);
    for (int index = 0; index < lockstep->count; index++) {
        irr_lockstep_console_t *console = &lockstep->consoles[index];
        irr_queue_free(&console->changes);
        irr_queue_free(&console->serial_changes);
    }
    irr_queue_free(&lockstep->transfers);
    irr_queue_free(&lockstep->serial_words);
}

/* ---- Running ---- */

void irr_lockstep_run_one(irr_lockstep_console_t *console, int64_t until_ns)
{
    irr_runner_t *runner = console->runner;
    const irr_lockstep_owner_t *owner = &console->lockstep->owner;
    int64_t own_until_ns = until_ns - console->offset_ns;
    if (console->is_running) {
        return;
    }
    console->is_running = true;
    while (irr_runner_time_ns(runner) < own_until_ns) {
        if (!runner->has_input) {
            irr_runner_set_input(runner,
                                 owner->input(owner->user, console->index, runner->frames_run));
            runner->has_input = true;
        }
        if (irr_runner_run_unseen(runner, own_until_ns)) {
            runner->has_input = false;
            owner->frame_ended(owner->user, console->index);
        }
    }
    console->is_running = false;
}

void irr_lockstep_run(irr_lockstep_t *lockstep, int64_t until_ns)
{
    for (int index = 0; index < lockstep->count; index++) {
        irr_lockstep_run_one(&lockstep->consoles[index], until_ns);
    }
}

uint64_t irr_lockstep_inputs_taken(const irr_lockstep_t *lockstep, int console)
{
    const irr_runner_t *runner = lockstep->consoles[console].runner;
    return runner->frames_run + runner->has_input;
}

/* ---- Rewinding ---- */

irr_lockstep_mark_t irr_lockstep_mark(const irr_lockstep_t *lockstep)
{
    irr_lockstep_mark_t mark = {
        .transfers = lockstep->transfers.end,
        .serial_words = lockstep->serial_words.end,
        .activity = lockstep->activity,
    };
    for (int index = 0; index < lockstep->count; index++) {
        const irr_lockstep_console_t *console = &lockstep->consoles[index];
        mark.consoles[index].changes = console->changes.end;
        mark.consoles[index].serial_changes = console->serial_changes.end;
        mark.consoles[index].inlet = console->inlet;
        mark.consoles[index].has_input = console->runner->has_input;
    }
    return mark;
}

void irr_lockstep_rewind(irr_lockstep_t *lockstep, const irr_lockstep_mark_t *mark)
{
    irr_queue_cut(&lockstep->transfers, mark->transfers);
    irr_queue_cut(&lockstep->serial_words, mark->serial_words);
    lockstep->activity = mark->activity;
    for (int index = 0; index < lockstep->count; index++) {
        irr_lockstep_console_t *console = &lockstep->consoles[index];
        irr_queue_cut(&console->changes, mark->consoles[index].changes);
        irr_queue_cut(&console->serial_changes, mark->consoles[index].serial_changes);
        console->inlet = mark->consoles[index].inlet;
        console->runner->has_input = mark->consoles[index].has_input;
    }
}

void irr_lockstep_forget(irr_lockstep_t *lockstep, int64_t time_ns)
{
    /* Machines forget at different times, so all that a read can look back at has to stay. */
    int64_t kept_ns = IRR_SECOND;
    for (int index = 0; index < lockstep->count; index++) {
        const irr_sensor_t *sensor = &lockstep->consoles[index].runner->sensor;
        kept_ns = irr_max(kept_ns, 2 * (sensor->tail_ns + sensor->fade_ns));
    }
    irr_timeline_forget(&lockstep->transfers, time_ns - kept_ns);
    irr_timeline_forget(&lockstep->serial_words, time_ns - kept_ns);
    for (int index = 0; index < lockstep->count; index++) {
        irr_timeline_forget(&lockstep->consoles[index].changes, time_ns - kept_ns);
        irr_timeline_forget(&lockstep->consoles[index].serial_changes, time_ns - kept_ns);
    }
}
