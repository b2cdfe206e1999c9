#include "proto/links/mirror/history.h"

#include "proto/base/hash.h"

#define RING_SIZE (IRR_MIRROR_MAX_UNCOMMITTED_TICKS + 1)

static irr_runner_t *runner_of(const irr_mirror_history_t *history, int console)
{
    return history->lockstep.consoles[console].runner;
}

static void *save_console(irr_mirror_history_t *history, int console)
{
    void *state = irr_pool_take(&history->pools[console]);
    if (state) {
        irr_runner_save(runner_of(history, console), state);
    }
    history->is_out_of_memory |= !state;
    return state;
}

/* ---- Checkpoints ---- */

const irr_mirror_checkpoint_t *irr_mirror_checkpoint(const irr_mirror_history_t *history,
                                                     int64_t ticks)
{
    return &history->checkpoints[ticks % RING_SIZE];
}

static void take_checkpoint(irr_mirror_history_t *history)
{
    irr_mirror_checkpoint_t *checkpoint = &history->checkpoints[history->head % RING_SIZE];
    for (int console = 0; console < history->lockstep.count; console++) {
        checkpoint->states[console] = save_console(history, console);
        checkpoint->inputs_taken[console] = irr_lockstep_inputs_taken(&history->lockstep, console);
    }
    checkpoint->mark = irr_lockstep_mark(&history->lockstep);
    checkpoint->own_frames = history->frames.end;
    checkpoint->pressed_ns = history->pressed_ns;
    if (history->head > history->furthest) {
        history->furthest = history->head;
        checkpoint->first_run_ns = irr_host_now_ns(history->host);
    }
}

static void release_states(irr_mirror_history_t *history, int64_t ticks)
{
    void **states = history->checkpoints[ticks % RING_SIZE].states;
    for (int console = 0; console < history->lockstep.count; console++) {
        irr_pool_give(&history->pools[console], states[console]);
        states[console] = NULL;
    }
}

static void *frame_at(const irr_mirror_history_t *history, uint64_t index)
{
    return *(void **)irr_queue_at(&history->frames, index);
}

static void drop_frames_from(irr_mirror_history_t *history, uint64_t index)
{
    while (history->frames.end > index) {
        irr_pool_give(&history->pools[history->own], frame_at(history, --history->frames.end));
    }
}

/* ---- The lockstep's calls ---- */

static uint64_t give_input(void *user, int console, uint64_t frames)
{
    irr_mirror_history_t *history = user;
    uint64_t input = irr_mirror_inputs_use(&history->inputs, console, frames);
    if (input & history->host->mirror.button_bits) {
        history->pressed_ns = history->head * IRR_MIRROR_TICK_NS;
    }
    return input;
}

static void take_frame(void *user, int console)
{
    irr_mirror_history_t *history = user;
    void *state = console == history->own ? save_console(history, console) : NULL;
    if (!state) {
        return;
    }
    history->host->figures.frames_run += !history->inputs.is_order_complete;
    if (!irr_queue_push(&history->frames, &state)) {
        irr_pool_give(&history->pools[console], state);
        history->is_out_of_memory = true;
    } else if (history->frames.end > history->frames_shown) {
        history->frames_shown = history->frames.end;
        irr_runner_show(runner_of(history, console), state, history->is_corrected);
        history->is_corrected = false;
    }
}

/* ---- Making and freeing ---- */

void irr_mirror_history_init(irr_mirror_history_t *history, irr_link_host_t *host,
                             irr_runner_t *const *runners, int count, int own)
{
    history->host = host;
    history->own = own;
    history->frames.item_bytes = sizeof(void *);
    history->pressed_ns = IRR_LONG_AGO_NS;
    for (int console = 0; console < count; console++) {
        history->hashes[console].item_bytes = sizeof(uint64_t);
        history->pools[console].block_bytes = runners[console]->state_bytes;
    }
    irr_mirror_inputs_init(&history->inputs, host, count, own);
    irr_lockstep_init(&history->lockstep, runners, count,
                      (irr_lockstep_owner_t){history, give_input, take_frame});
    take_checkpoint(history);
}

void irr_mirror_history_free(irr_mirror_history_t *history)
{
    for (int64_t ticks = history->confirmed; ticks <= history->head; ticks++) {
        release_states(history, ticks);
    }
    drop_frames_from(history, history->frames.first);
    irr_queue_free(&history->frames);
    for (int console = 0; console < history->lockstep.count; console++) {
        irr_queue_free(&history->hashes[console]);
        irr_pool_free(&history->pools[console]);
    }
    irr_mirror_inputs_free(&history->inputs);
    irr_lockstep_free(&history->lockstep);
}

bool irr_mirror_history_has_failed(const irr_mirror_history_t *history)
{
    return history->is_out_of_memory || history->inputs.is_out_of_memory ||
           history->lockstep.is_out_of_memory;
}

/* ---- Running and rewinding ---- */

void irr_mirror_history_run(irr_mirror_history_t *history)
{
    irr_lockstep_run(&history->lockstep, (history->head + 1) * IRR_MIRROR_TICK_NS);
    history->head++;
    take_checkpoint(history);
}

void irr_mirror_history_rewind(irr_mirror_history_t *history, int64_t ticks)
{
    if (ticks == history->head) {
        return;
    }
    for (; history->head > ticks; history->head--) {
        release_states(history, history->head);
    }
    const irr_mirror_checkpoint_t *checkpoint = irr_mirror_checkpoint(history, ticks);
    for (int console = 0; console < history->lockstep.count; console++) {
        irr_runner_restore(runner_of(history, console), checkpoint->states[console]);
        irr_mirror_inputs_rewind(&history->inputs, console, checkpoint->inputs_taken[console]);
    }
    irr_lockstep_rewind(&history->lockstep, &checkpoint->mark);
    drop_frames_from(history, checkpoint->own_frames);
    history->pressed_ns = checkpoint->pressed_ns;
    history->is_corrected = true;
}

static bool has_wrong_guess(const irr_mirror_history_t *history, int64_t ticks)
{
    const uint64_t *taken = irr_mirror_checkpoint(history, ticks)->inputs_taken;
    for (int console = 0; console < history->lockstep.count; console++) {
        if (taken[console] > history->inputs.lanes[console].first_wrong) {
            return true;
        }
    }
    return false;
}

void irr_mirror_history_correct(irr_mirror_history_t *history)
{
    int64_t head = history->head, right = head;
    while (has_wrong_guess(history, right)) {
        right--;
    }
    history->host->status.rollbacks += right < head;
    irr_mirror_history_rewind(history, right);
    while (history->head < head && !irr_mirror_history_has_failed(history)) {
        irr_mirror_history_run(history);
    }
}

/* ---- Confirming and committing ---- */

uint32_t irr_mirror_history_lacking(const irr_mirror_history_t *history)
{
    if (history->confirmed == history->head || history->inputs.has_run_out) {
        return 0;
    }
    const uint64_t *taken = irr_mirror_checkpoint(history, history->confirmed + 1)->inputs_taken;
    uint32_t lacking = 0;
    for (int console = 0; console < history->lockstep.count; console++) {
        lacking |= taken[console] > history->inputs.lanes[console].ordered.end ? 1U << console : 0;
    }
    return lacking;
}

static uint64_t hash_consoles(const irr_mirror_history_t *history, void *const *states)
{
    uint64_t hash = 0;
    for (int console = 0; console < history->lockstep.count; console++) {
        void *user = runner_of(history, console)->console.user;
        const void *state = irr_runner_console_state(states[console]);
        hash = irr_hash_word(hash, history->host->mirror.hash(user, state));
    }
    return hash;
}

bool irr_mirror_history_confirm(irr_mirror_history_t *history)
{
    if (history->confirmed == history->head || irr_mirror_history_has_failed(history) ||
        irr_mirror_history_lacking(history) || has_wrong_guess(history, history->confirmed + 1)) {
        return false;
    }
    release_states(history, history->confirmed++);
    const irr_mirror_checkpoint_t *checkpoint = irr_mirror_checkpoint(history, history->confirmed);
    for (int console = 0; console < history->lockstep.count; console++) {
        irr_mirror_inputs_forget(&history->inputs, console, checkpoint->inputs_taken[console]);
    }
    irr_lockstep_forget(&history->lockstep, history->confirmed * IRR_MIRROR_TICK_NS);
    uint64_t hash = hash_consoles(history, checkpoint->states);
    history->is_out_of_memory |= !irr_queue_push(&history->hashes[history->own], &hash);
    return !history->is_out_of_memory;
}

void irr_mirror_history_commit(irr_mirror_history_t *history)
{
    uint64_t end = irr_mirror_checkpoint(history, ++history->committed)->own_frames;
    while (history->frames.first < end) {
        void *state = frame_at(history, history->frames.first++);
        irr_runner_commit_shown(runner_of(history, history->own), state);
        irr_pool_give(&history->pools[history->own], state);
    }
}
