/* Running ahead, rewinding and committing. */
#include "proto/links/rollback/engine.h"

#include <stdlib.h>

#define DEFAULT_PATIENCE_NS (10 * IRR_SECOND)
#define FIRST_ROUND_TRIP_NS (100 * IRR_MS)
#define WINDOW_SLACK_NS (80 * IRR_MS)
#define CABLE_WINDOW_TRIPS 3
#define MAX_WINDOW_NS (3 * IRR_SECOND)
/* Longer than a read, a sensor or the rule for skipping ever looks back. */
#define HISTORY_NS (2 * IRR_SECOND)
#define CONFIG_0_1_BYTES (offsetof(irrelay_rollback_config_t, transfer) + sizeof(void (*)(void)))

/* ---- Frames ---- */

static void take_checkpoint(irrelay_rollback_t *engine, uint64_t frame, int64_t time_ns)
{
    void *state = engine->spare_count > 0 ? engine->spare_states[--engine->spare_count]
                                          : malloc(engine->host.state_bytes);
    if (!state) {
        engine->error = IRRELAY_ERROR_NO_MEMORY;
        return;
    }
    engine->host.save(engine->host.user, state);
    irr_checkpoint_t *checkpoint = irr_rollback_checkpoint(engine, frame);
    checkpoint->state = state;
    checkpoint->time_ns = time_ns;
    checkpoint->changes = engine->own->timeline.end;
    checkpoint->reads = engine->reads.end;
    checkpoint->saw_light = engine->saw_light;
    engine->current = frame;
}

static void release_state(irrelay_rollback_t *engine, uint64_t frame)
{
    engine->spare_states[engine->spare_count++] = irr_rollback_checkpoint(engine, frame)->state;
}

static void run_frame(irrelay_rollback_t *engine)
{
    irr_checkpoint_t *before = irr_rollback_checkpoint(engine, engine->current);
    if (engine->current == engine->furthest) {
        before->input = engine->host.input(engine->host.user);
        engine->furthest++;
    }
    before->changes = engine->own->timeline.end;
    engine->access_ns = before->time_ns;
    engine->saw_light = before->saw_light;
    irr_rollback_update_withheld(engine);
    int64_t end_ns = engine->host.run(engine->host.user, before->input) + engine->status.offset_ns;
    engine->status.frames_run++;
    if (end_ns < before->time_ns && !engine->error) {
        engine->error = IRRELAY_ERROR_HOST;
    }
    if (!engine->error) {
        take_checkpoint(engine, engine->current + 1, irr_max(end_ns, engine->access_ns));
        engine->furthest_ns = irr_max(engine->furthest_ns, irr_rollback_now(engine));
    }
}

/* Checks our reads against what has arrived, and if one was wrong, goes back and runs its frame
 * again. Both happen in one step, so that the half-undone signal is never seen or sent. */
static bool correct(irrelay_rollback_t *engine)
{
    bool has_new_messages = false;
    IRR_EACH_SEAT (seat, engine->others) {
        has_new_messages |= engine->acks[seat] != engine->seats[seat].summary.number;
        engine->acks[seat] = engine->seats[seat].summary.number;
    }
    int64_t from_ns = irr_min(engine->unchecked_ns, engine->first_withheld_ns);
    if (!has_new_messages || from_ns == IRR_NEVER) {
        return false;
    }
    engine->owes_ack |= engine->unchecked_ns != IRR_NEVER;
    engine->unchecked_ns = IRR_NEVER;
    engine->first_withheld_ns = IRR_NEVER;
    irr_rollback_update_withheld(engine);
    uint64_t wrong = irr_rollback_first_wrong_read(engine, from_ns);
    if (wrong == engine->reads.end) {
        return false;
    }
    irr_rollback_check_progress(engine,
                                ((irr_read_t *)irr_queue_at(&engine->reads, wrong))->time_ns);
    while (irr_rollback_checkpoint(engine, engine->current)->reads > wrong) {
        release_state(engine, engine->current--);
    }
    const irr_checkpoint_t *checkpoint = irr_rollback_checkpoint(engine, engine->current);
    irr_queue_cut(&engine->own->timeline, checkpoint->changes);
    irr_queue_cut(&engine->reads, checkpoint->reads);
    engine->agreed_ns = irr_min(engine->agreed_ns, checkpoint->time_ns);
    engine->host.restore(engine->host.user, checkpoint->state);
    engine->status.rollbacks++;
    run_frame(engine);
    return true;
}

static void drop_old_history(irrelay_rollback_t *engine)
{
    const irr_checkpoint_t *oldest = irr_rollback_checkpoint(engine, engine->committed);
    engine->reads.first = oldest->reads;
    int64_t time_ns = irr_min(oldest->time_ns, engine->traced_ns) - HISTORY_NS;
    IRR_EACH_SEAT (seat, engine->others) {
        irr_timeline_forget(&engine->seats[seat].timeline, time_ns);
    }
    irr_timeline_forget(&engine->own->timeline, irr_min(time_ns, engine->agreed_ns));
    irr_timeline_forget(&engine->sent, irr_min(time_ns, engine->agreed_ns));
}

/* A frame is final once all its reads are. */
static void commit_frames(irrelay_rollback_t *engine)
{
    irr_rollback_trace(engine);
    uint64_t open_read = irr_queue_find(&engine->reads, engine->status.horizon_ns + 1);
    while (engine->committed < engine->current) {
        const irr_checkpoint_t *end = irr_rollback_checkpoint(engine, engine->committed + 1);
        if (end->reads > open_read) {
            break;
        }
        release_state(engine, engine->committed++);
        engine->host.commit(engine->host.user, end->state);
    }
    drop_old_history(engine);
}

/* ---- Pace ---- */

/* How far to run ahead of what is final. Light needs a round trip to keep its speed. On a cable a
 * correction may have to go back and forth before it dies out. */
static int64_t window_ns(const irrelay_rollback_t *engine)
{
    int64_t trips = irr_rollback_on_cable(engine) ? CABLE_WINDOW_TRIPS : 1;
    return irr_min(trips * engine->status.round_trip_ns + WINDOW_SLACK_NS, MAX_WINDOW_NS);
}

static int64_t pace_limit(const irrelay_rollback_t *engine)
{
    return irr_rollback_final(engine) + window_ns(engine);
}

static void keep_pace(irrelay_rollback_t *engine, int64_t wall_ns)
{
    if (!engine->started) {
        engine->started = true;
        engine->wall_ns = engine->progress_wall_ns = engine->retry_wall_ns = wall_ns;
        engine->sent_wall_ns[0] = wall_ns;
        IRR_EACH_SEAT (seat, engine->others) {
            engine->seats[seat].heard_wall_ns = wall_ns;
        }
    }
    int64_t elapsed_ns = irr_max(wall_ns - engine->wall_ns, 0);
    engine->wall_ns += elapsed_ns;
    engine->pace_ns =
        irr_min(engine->pace_ns + (engine->paused ? 0 : elapsed_ns), pace_limit(engine));
}

/* A child that ran ahead of its parent would guess "no transfer", and be wrong all the time. */
static bool waits_for_parent(const irrelay_rollback_t *engine)
{
    return irr_rollback_present(engine) >> engine->parent & 1 && irr_rollback_on_cable(engine) &&
           irr_rollback_now(engine) + IRR_ROLLBACK_FRAME_NS >
               engine->seats[engine->parent].summary.now_ns;
}

static bool is_held(const irrelay_rollback_t *engine)
{
    return irr_rollback_now(engine) >= pace_limit(engine) || waits_for_parent(engine) ||
           engine->current - engine->committed >= IRR_ROLLBACK_FRAMES - 1;
}

static bool may_run(const irrelay_rollback_t *engine)
{
    return irr_rollback_now(engine) < engine->pace_ns && !is_held(engine);
}

static void skip_idle_time(irrelay_rollback_t *engine)
{
    if (engine->committed < engine->current || engine->paused) {
        return;
    }
    int64_t skip_ns = irr_rollback_skip_target(engine) - irr_rollback_now(engine);
    if (skip_ns > 0) {
        engine->status.offset_ns += skip_ns;
        engine->pace_ns = irr_min(engine->pace_ns, irr_rollback_now(engine)) + skip_ns;
        irr_rollback_checkpoint(engine, engine->current)->time_ns += skip_ns;
        engine->furthest_ns = irr_max(engine->furthest_ns, irr_rollback_now(engine));
    }
}

/* ---- Partners who stop ---- */

/* Makes our guesses final. The others may have relied on them, and so have nothing to undo. */
static void commit_guesses(irrelay_rollback_t *engine)
{
    engine->status.horizon_ns = irr_rollback_now(engine);
    engine->first_withheld_ns = IRR_NEVER;
    commit_frames(engine);
}

static void drop_seats(irrelay_rollback_t *engine, uint32_t seats)
{
    commit_guesses(engine);
    engine->status.dark |= seats;
    IRR_EACH_SEAT (index, seats) {
        irr_seat_t *seat = &engine->seats[index];
        seat->present_from_ns = IRR_NEVER;
        seat->dropped_at_ns = seat->summary.now_ns;
    }
}

static void readmit_seats(irrelay_rollback_t *engine)
{
    int64_t near_ns = irr_rollback_now(engine) - window_ns(engine);
    IRR_EACH_SEAT (index, engine->status.dark) {
        irr_seat_t *seat = &engine->seats[index];
        const irr_seat_summary_t *summary = &seat->summary;
        if (!summary->paused && summary->now_ns > irr_max(seat->dropped_at_ns, near_ns)) {
            seat->present_from_ns = engine->furthest_ns + 1;
            engine->status.dark &= ~(1U << index);
            engine->progress_ns = 0;
            engine->progress_wall_ns = engine->wall_ns;
        }
    }
}

static void watch_partners(irrelay_rollback_t *engine, int64_t stable_ns, uint32_t holders)
{
    bool is_ahead = stable_ns > irr_rollback_now(engine) + IRR_ROLLBACK_FRAME_NS;
    if (stable_ns > engine->progress_ns || is_ahead || engine->paused) {
        engine->progress_ns = irr_min(stable_ns, irr_rollback_now(engine) + IRR_ROLLBACK_FRAME_NS);
        engine->progress_wall_ns = engine->wall_ns;
    } else if (engine->wall_ns - engine->progress_wall_ns >= engine->host.patience_ns) {
        drop_seats(engine, holders);
        engine->progress_wall_ns = engine->wall_ns;
    }
    readmit_seats(engine);
    bool is_late = engine->pace_ns >= pace_limit(engine);
    engine->status.waiting_for = is_late && is_held(engine) ? holders & ~engine->status.dark : 0;
}

/* ---- The loop ---- */

/* Moves the horizon, and sends and commits what that allows. Returns the wall time at which the
 * next message is due. */
static int64_t send_and_commit(irrelay_rollback_t *engine)
{
    uint32_t holders;
    int64_t stable_ns =
        irr_rollback_stable_until(engine, irr_rollback_compare_with_sent(engine), &holders);
    int64_t horizon_ns =
        irr_min(irr_min(stable_ns, irr_min(engine->unchecked_ns, engine->first_withheld_ns)),
                irr_rollback_now(engine));
    engine->status.horizon_ns = irr_max(engine->status.horizon_ns, horizon_ns);
    /* The partners wait for the message, and committing may take a while. */
    int64_t send_wall_ns = irr_rollback_send(engine, !may_run(engine));
    commit_frames(engine);
    watch_partners(engine, stable_ns, holders);
    skip_idle_time(engine);
    return send_wall_ns;
}

int irrelay_rollback_advance(irrelay_rollback_t *rollback, int64_t now_ns, int64_t *next_ns)
{
    *next_ns = now_ns;
    if (rollback->error) {
        return rollback->error;
    }
    keep_pace(rollback, now_ns);
    irr_rollback_note_arrivals(rollback);
    bool rewound = !rollback->catching_up && correct(rollback);
    if (!rewound && may_run(rollback)) {
        run_frame(rollback);
    }
    /* Light is answered at once. On a cable, corrections keep coming, and a console that acted on
     * each would never get back to the present. */
    rollback->catching_up =
        (rewound || rollback->catching_up) && irr_rollback_on_cable(rollback) && may_run(rollback);
    if (rollback->error || rollback->catching_up) {
        return rollback->error;
    }
    int64_t send_wall_ns = send_and_commit(rollback);
    if (!may_run(rollback) && rollback->unchecked_ns == IRR_NEVER) {
        bool runs = !rollback->paused && !is_held(rollback);
        int64_t frame_wall_ns = now_ns + irr_rollback_now(rollback) - rollback->pace_ns + 1;
        *next_ns = runs ? irr_min(send_wall_ns, frame_wall_ns) : send_wall_ns;
    }
    return IRRELAY_OK;
}

void irrelay_rollback_pause(irrelay_rollback_t *rollback, bool paused)
{
    rollback->paused = paused;
}

const irrelay_rollback_status_t *irrelay_rollback_status(const irrelay_rollback_t *rollback)
{
    return &rollback->status;
}

/* ---- Beginning and end ---- */

static bool is_valid(const irrelay_rollback_config_t *config)
{
    return config->seat >= 0 && config->seat < IRRELAY_MAX_SEATS &&
           config->seats < 1U << IRRELAY_MAX_SEATS && config->seats >> config->seat & 1 &&
           config->time_ns >= 0 && config->time_ns <= IRR_MAX_TIME_NS && config->state_bytes > 0 &&
           config->sensor_tail_ns >= 0 && config->sensor_tail_ns <= IRR_SECOND &&
           config->sensor_fade_ns >= 0 && config->sensor_fade_ns <= IRR_SECOND &&
           config->patience_ns >= 0 && config->save && config->restore && config->input &&
           config->run && config->commit && config->send;
}

int irrelay_rollback_new(const irrelay_rollback_config_t *config, irrelay_rollback_t **rollback)
{
    *rollback = NULL;
    if (!config || config->size < CONFIG_0_1_BYTES || !is_valid(config)) {
        return IRRELAY_ERROR_INVALID;
    }
    irrelay_rollback_t *engine = calloc(1, sizeof(*engine));
    if (!engine) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    memcpy(&engine->host, config, (size_t)irr_min((int64_t)config->size, sizeof(*config)));
    engine->host.patience_ns = config->patience_ns ? config->patience_ns : DEFAULT_PATIENCE_NS;
    engine->status.offset_ns = -config->time_ns;
    engine->status.round_trip_ns = FIRST_ROUND_TRIP_NS;
    engine->parent = __builtin_ctz(config->seats);
    engine->others = config->seats & ~(1U << config->seat);
    engine->own = &engine->seats[config->seat];
    IRR_EACH_SEAT (seat, config->seats) {
        engine->seats[seat].timeline = IRR_EMPTY_TIMELINE;
        engine->seats[seat].summary.present = (uint8_t)(config->seats & ~(1U << seat));
    }
    engine->sent = IRR_EMPTY_TIMELINE;
    engine->reads.item_bytes = sizeof(irr_read_t);
    engine->last_read_ns = -IRR_MAX_TIME_NS;
    engine->unchecked_ns = engine->first_withheld_ns = engine->may_withhold_from_ns = IRR_NEVER;
    take_checkpoint(engine, 0, 0);
    if (engine->error) {
        free(engine);
        return IRRELAY_ERROR_NO_MEMORY;
    }
    *rollback = engine;
    return IRRELAY_OK;
}

/* A partner who has left was a little ahead of us, and the end of its signal is still to be played.
 */
static int64_t last_received_change_ns(const irrelay_rollback_t *engine)
{
    int64_t end_ns = 0;
    IRR_EACH_SEAT (seat, irr_rollback_present(engine)) {
        end_ns =
            irr_max(end_ns, irr_timeline_before(&engine->seats[seat].timeline, IRR_NEVER).time_ns);
    }
    return irr_min(end_ns, engine->furthest_ns + window_ns(engine));
}

static void finish(irrelay_rollback_t *engine)
{
    int64_t end_ns = last_received_change_ns(engine);
    correct(engine);
    while (!engine->error) {
        commit_guesses(engine);
        if (engine->current == engine->furthest && irr_rollback_now(engine) >= end_ns) {
            break;
        }
        run_frame(engine);
    }
}

void irrelay_rollback_free(irrelay_rollback_t *rollback)
{
    if (!rollback) {
        return;
    }
    if (!rollback->error) {
        finish(rollback);
    }
    if (rollback->error) {
        rollback->host.restore(rollback->host.user,
                               irr_rollback_checkpoint(rollback, rollback->committed)->state);
    }
    for (uint64_t frame = rollback->committed; frame <= rollback->current; frame++) {
        release_state(rollback, frame);
    }
    while (rollback->spare_count > 0) {
        free(rollback->spare_states[--rollback->spare_count]);
    }
    IRR_EACH_SEAT (seat, rollback->host.seats) {
        irr_queue_free(&rollback->seats[seat].timeline);
    }
    irr_queue_free(&rollback->sent);
    irr_queue_free(&rollback->reads);
    free(rollback);
}
