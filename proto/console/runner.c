#include "proto/console/runner.h"

#include <stdlib.h>

/* A console that can pause and has fallen further behind than this does not catch up the rest. */
#define MAX_BEHIND_NS (6 * IRR_VIDEO_FRAME_NS)
/* Less than any instruction of a Game Boy takes. */
#define INSTRUCTION_NS 400

typedef struct {
    irr_outputs_t outputs;
    uint64_t frames_run;
    max_align_t console[];
} state_t;

bool irr_runner_init(irr_runner_t *runner, const irrelay_console_t *console,
                     irr_front_end_t front_end)
{
    runner->console = *console;
    runner->front_end = front_end;
    runner->sensor = (irr_sensor_t){console->sensor_tail_ns, console->sensor_fade_ns};
    runner->port.until_ns = IRR_NEVER;
    runner->port.outputs.time_ns = console->run ? console->time_ns(console->user) : 0;
    runner->committed_ns = irr_runner_time_ns(runner);
    runner->used_bits = runner->committed_ns > 0 ? UINT64_MAX : 0; /* it has been played */
    runner->state_bytes = sizeof(state_t) + console->state_bytes;
    runner->state = malloc(runner->state_bytes);
    return runner->state != NULL;
}

void irr_runner_free(irr_runner_t *runner)
{
    free(runner->state);
}

void irr_runner_restart(irr_runner_t *runner, void *user)
{
    runner->console.user = user;
    runner->committed_ns = runner->console.time_ns(user);
    runner->port = (irrelay_port_t){.outputs = {runner->committed_ns}, .until_ns = IRR_NEVER};
    runner->frames_run = runner->input = runner->inputs_given = runner->used_bits = 0;
    runner->has_input = false;
}

/* ---- States and input ---- */

void irr_runner_save(irr_runner_t *runner, void *bytes)
{
    state_t *state = bytes;
    state->outputs = runner->port.outputs;
    state->frames_run = runner->frames_run;
    if (runner->console.save) {
        runner->console.save(runner->console.user, state->console);
    }
}

void irr_runner_restore(irr_runner_t *runner, const void *bytes)
{
    const state_t *state = bytes;
    runner->port.outputs = state->outputs;
    runner->frames_run = state->frames_run;
    runner->console.restore(runner->console.user, state->console);
}

uint64_t irr_runner_input(irr_runner_t *runner, uint64_t frames)
{
    const irr_front_end_t *front_end = &runner->front_end;
    /* A link that takes over in the middle of a frame asks for that frame's input again. */
    if (frames >= runner->inputs_given && front_end->input) {
        runner->inputs_given = frames + 1;
        runner->input = front_end->input(front_end->user, frames);
        runner->used_bits |= runner->input;
    }
    return runner->input;
}

void irr_runner_set_input(irr_runner_t *runner, uint64_t input)
{
    if (runner->console.set_input) {
        runner->console.set_input(runner->console.user, input);
    }
}

const void *irr_runner_console_state(const void *state)
{
    return ((const state_t *)state)->console;
}

static const void *state_for_front_end(const irr_runner_t *runner, const void *state)
{
    return runner->console.save ? irr_runner_console_state(state) : NULL;
}

void irr_runner_show(irr_runner_t *runner, const void *state, bool is_corrected)
{
    const irr_front_end_t *front_end = &runner->front_end;
    if (front_end->show) {
        front_end->show(front_end->user, state_for_front_end(runner, state), is_corrected);
    }
}

void irr_runner_commit_shown(irr_runner_t *runner, const void *state)
{
    const irr_front_end_t *front_end = &runner->front_end;
    runner->committed_ns = ((const state_t *)state)->outputs.time_ns;
    if (front_end->commit) {
        front_end->commit(front_end->user, state_for_front_end(runner, state));
    }
}

void irr_runner_commit(irr_runner_t *runner, const void *state)
{
    runner->has_input = false;
    irr_runner_show(runner, state, false);
    irr_runner_commit_shown(runner, state);
}

/* ---- Running ---- */

void irr_runner_stop(irr_runner_t *runner)
{
    if (irr_runner_drives(runner)) {
        runner->is_stopping = true;
        runner->port.until_ns = irr_runner_time_ns(runner);
    }
}

/* A console that wants to be told of the light gets it here, and then runs one instruction. */
static void show_light(irr_runner_t *runner)
{
    const irrelay_console_t *console = &runner->console;
    int64_t time_ns = irr_runner_time_ns(runner);
    bool is_listening = !console->is_listening || console->is_listening(console->user);
    runner->port.until_ns = irr_min(runner->port.until_ns, time_ns + INSTRUCTION_NS);
    console->show_light(console->user, is_listening && irrelay_port_sense(&runner->port, time_ns));
}

bool irr_runner_run_unseen(irr_runner_t *runner, int64_t until_ns)
{
    const irrelay_console_t *console = &runner->console;
    bool has_frame_ended = false;
    runner->is_stopping = false;
    while (!has_frame_ended && !runner->is_stopping && irr_runner_time_ns(runner) < until_ns) {
        runner->port.until_ns = until_ns;
        if (console->show_light) {
            show_light(runner);
        }
        has_frame_ended = console->run(console->user, &runner->port);
        runner->port.outputs.time_ns = console->time_ns(console->user);
    }
    runner->frames_run += has_frame_ended;
    return has_frame_ended;
}

void irr_runner_run(irr_runner_t *runner, int64_t until_ns)
{
    runner->is_stopping = false;
    while (irr_runner_drives(runner) && irr_runner_time_ns(runner) < until_ns &&
           !runner->is_stopping && !irr_runner_is_paused(runner)) {
        if (!runner->has_input) {
            uint64_t input = irr_runner_input(runner, runner->frames_run);
            irr_runner_set_input(runner, runner->is_input_held ? 0 : input);
            runner->has_input = true;
        }
        if (irr_runner_run_unseen(runner, until_ns)) {
            irr_runner_save(runner, runner->state);
            irr_runner_commit(runner, runner->state);
        }
    }
}

/* ---- Pace ---- */

void irr_runner_set_pace(irr_runner_t *runner, int64_t now_ns)
{
    runner->power_on_ns = now_ns - irr_runner_time_ns(runner);
}

/* The console's time that is due now. */
static int64_t find_due_time(irr_runner_t *runner, int64_t now_ns)
{
    int64_t behind_ns = now_ns - runner->power_on_ns - irr_runner_time_ns(runner);
    if (behind_ns > MAX_BEHIND_NS && runner->console.abilities & IRRELAY_CAN_PAUSE) {
        runner->power_on_ns += behind_ns - MAX_BEHIND_NS;
    }
    return now_ns - runner->power_on_ns;
}

int64_t irr_runner_keep_pace(irr_runner_t *runner, int64_t now_ns)
{
    if (irr_runner_is_paused(runner) || !irr_runner_drives(runner)) {
        irr_runner_set_pace(runner, now_ns);
        return now_ns + IRR_VIDEO_FRAME_NS;
    }
    int64_t due_ns = runner->is_unpaced ? IRR_NEVER : find_due_time(runner, now_ns);
    irr_runner_run(runner, irr_min(due_ns, irr_runner_time_ns(runner) + IRR_MAX_RUN_NS));
    int64_t time_ns = irr_runner_time_ns(runner);
    if (time_ns < due_ns) {
        return now_ns;
    }
    /* A frame is longer than usual when the game turns its screen off or on. */
    return runner->power_on_ns +
           irr_max(runner->committed_ns + IRR_VIDEO_FRAME_NS, time_ns + IRR_MS);
}
