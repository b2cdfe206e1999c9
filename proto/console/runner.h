/* Runs one console for a link: gives each video frame its input, commits the frames, and keeps the
 * console's time in step with the wall's. A link that needs several consoles has a runner for each.
 */
#pragma once

#include "proto/console/port.h"

/* 70,224 Game Boy cycles. A GBA's video frame is exactly as long. */
#define IRR_VIDEO_FRAME_NS IRR_GB_CYCLES(70224)
/* The most that a link runs a console in one step. */
#define IRR_MAX_RUN_NS (4 * IRR_VIDEO_FRAME_NS)

/* These are the functions of irrelay_endpoint_config_t, and may be NULL. */
typedef struct {
    void *user;
    uint64_t (*input)(void *user, uint64_t frames);
    void (*commit)(void *user, const void *state);
    void (*show)(void *user, const void *state, bool is_corrected);
} irr_front_end_t;

typedef struct {
    irrelay_console_t console;
    irr_front_end_t front_end;
    irrelay_port_t port;
    irr_sensor_t sensor;
    size_t state_bytes; /* of what irr_runner_save() writes */
    void *state;        /* room for one */

    uint64_t frames_run;  /* a rewind takes them back */
    int64_t committed_ns; /* when the last committed frame ended */
    uint64_t input, inputs_given;
    uint64_t used_bits; /* that were set in any input since a link last cleared this */
    bool has_input;     /* the present video frame has been given its input */
    bool is_stopping;

    bool is_paused;      /* by the user */
    bool is_input_held;  /* by a link: the console gets no buttons, and the user's pause waits */
    bool is_unpaced;     /* it runs as fast as it can */
    int64_t power_on_ns; /* when the console's time 0 is due on the wall's clock */
} irr_runner_t;

/* `runner` is zeroed. Returns false if memory ran out; free it either way. */
bool irr_runner_init(irr_runner_t *runner, const irrelay_console_t *console,
                     irr_front_end_t front_end);
void irr_runner_free(irr_runner_t *runner);
/* The console has been switched on afresh, and its functions now take this `user`. */
void irr_runner_restart(irr_runner_t *runner, void *user);

static inline int64_t irr_runner_time_ns(const irr_runner_t *runner)
{
    return runner->port.outputs.time_ns;
}

/* False for a console that keeps its own pace. The functions that run it then do nothing. */
static inline bool irr_runner_drives(const irr_runner_t *runner)
{
    return runner->console.run != NULL;
}

static inline bool irr_runner_is_paused(const irr_runner_t *runner)
{
    return runner->is_paused && !runner->is_input_held;
}

/* ---- Running for good ---- */

/* Runs until the console's time is `until_ns`, irr_runner_stop() is called or the user pauses.
 * Gives each video frame its input, and commits it when it ends. */
void irr_runner_run(irr_runner_t *runner, int64_t until_ns);
/* From the port's wiring: ends the present run after the current instruction. */
void irr_runner_stop(irr_runner_t *runner);

/* ---- For a link that rewinds ---- */

/* Runs with the input as it is, and commits nothing. Returns true, and stops, if a frame ends. */
bool irr_runner_run_unseen(irr_runner_t *runner, int64_t until_ns);
void irr_runner_save(irr_runner_t *runner, void *state);
void irr_runner_restore(irr_runner_t *runner, const void *state);
/* The input for the frame that follows `frames` finished ones. Ask for them in order. */
uint64_t irr_runner_input(irr_runner_t *runner, uint64_t frames);
void irr_runner_set_input(irr_runner_t *runner, uint64_t input);
/* Hands the front end a state that was saved at the end of a frame. Once for each, in order. */
void irr_runner_commit(irr_runner_t *runner, const void *state);
/* The two halves of that, for a link that shows a frame before it is final. */
void irr_runner_show(irr_runner_t *runner, const void *state, bool is_corrected);
void irr_runner_commit_shown(irr_runner_t *runner, const void *state);
/* The console's own part of a state. */
const void *irr_runner_console_state(const void *state);

/* ---- Pace ---- */

/* Makes the console's present time due at `now_ns`: after a wait, or after running ahead. */
void irr_runner_set_pace(irr_runner_t *runner, int64_t now_ns);
/* Runs the console towards the time that is due, and returns when its next frame is. */
int64_t irr_runner_keep_pace(irr_runner_t *runner, int64_t now_ns);
