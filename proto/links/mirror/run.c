#include "proto/links/mirror/run.h"

#include "proto/links/mirror/ending.h"
#include "proto/links/mirror/signals.h"

#include <stdlib.h>

/* A line that comes back brings the rest of the order, so that all machines end alike. This is
 * twice as long as a relay usually keeps a seat. */
#define MAX_WAIT_FOR_ORDER_NS (60 * IRR_SECOND)
#define MAX_LEAVING_WAIT_FOR_ORDER_NS (5 * IRR_SECOND)
#define RUN_ON_SPEED 4

struct irr_mirror_run {
    irr_link_host_t *host;
    irr_mirror_company_t company;
    irr_mirror_history_t history;
    irr_mirror_pace_t pace;
    irr_mirror_signals_t signals;

    uint64_t hashes_sent;
    int64_t moved_ns;         /* when we last ran a tick, or were paused */
    int64_t asked_to_stop_ns; /* IRR_NEVER until we have */
    bool has_told_of_run_on, is_unplugged, is_over;
};

static bool is_order_complete(const irr_mirror_run_t *run)
{
    return run->history.inputs.is_order_complete;
}

/* ---- Sending ---- */

static void send_progress(irr_mirror_run_t *run)
{
    irr_mirror_history_t *history = &run->history;
    irr_mirror_message_t message = {IRR_MIRROR_BUTTONS, .progress = {history->head}};
    irr_mirror_progress_t *progress = &message.progress;
    irr_mirror_pace_tell(&run->pace, progress);
    irr_mirror_inputs_unsent(&history->inputs, &progress->inputs);
    irr_mirror_list_from(&history->hashes[history->own], run->hashes_sent, &progress->hashes);
    if (progress->inputs.count + progress->hashes.count > 0 &&
        irr_mirror_send(run->host, &message)) {
        history->inputs.sent += progress->inputs.count;
        run->hashes_sent += progress->hashes.count;
    }
}

void irr_mirror_run_ask_to_stop(irr_mirror_run_t *run, irr_mirror_cause_t cause)
{
    if (run->asked_to_stop_ns == IRR_NEVER && !is_order_complete(run)) {
        run->asked_to_stop_ns = irr_host_now_ns(run->host);
        send_progress(run);
        irr_mirror_send(run->host,
                        &(irr_mirror_message_t){IRR_MIRROR_STOP, .cause = (uint8_t)cause});
    }
}

/* ---- Committing ---- */

static void stop_saving(irr_mirror_run_t *run, irr_mirror_cause_t cause, const char *why)
{
    irr_host_say(run->host, IRRELAY_TOPIC_NEWS,
                 "%s The mirror link has ended, and nothing more is saved. Your last good save is "
                 "kept: switch the game off and on to go on from it.",
                 why);
    run->host->status.must_not_save = true;
    irr_mirror_run_ask_to_stop(run, cause);
    run->is_over = true;
}

static void stop_for_difference(irr_mirror_run_t *run)
{
    stop_saving(run, IRR_MIRROR_DIFFERS, "The games have run differently on two machines.");
}

/* Returns the consoles, as bits, whose machines have sent no hash for the next tick to commit. */
static uint32_t compare_hashes(irr_mirror_run_t *run)
{
    const irr_mirror_history_t *history = &run->history;
    uint64_t tick = (uint64_t)history->committed;
    uint64_t ours = irr_mirror_item(&history->hashes[history->own], tick);
    uint32_t lacking = 0;
    for (int console = 0; console < run->company.count && !run->is_over; console++) {
        if (tick >= history->hashes[console].end) {
            lacking |= 1U << console;
        } else if (irr_mirror_item(&history->hashes[console], tick) != ours) {
            stop_for_difference(run);
        }
    }
    return lacking;
}

static void forget_hashes(irr_mirror_run_t *run)
{
    irr_mirror_history_t *history = &run->history;
    for (int console = 0; console < run->company.count; console++) {
        irr_queue_t *hashes = &history->hashes[console];
        uint64_t needed =
            console == history->own && !is_order_complete(run) ? run->hashes_sent : hashes->end;
        hashes->first = (uint64_t)irr_min(history->committed, (int64_t)needed);
    }
}

/* Confirms and commits all that it can. Returns the consoles whose hashes hold up the rest. */
static uint32_t settle(irr_mirror_run_t *run)
{
    irr_mirror_history_t *history = &run->history;
    while (irr_mirror_history_confirm(history)) {
        bool traces = history->own == 0 && run->host->client && !is_order_complete(run);
        irr_mirror_signals_pass_on(&run->signals, history, traces);
    }
    if (irr_mirror_history_has_failed(history) && !run->is_over) {
        stop_saving(run, IRR_MIRROR_FAILED, "This machine has run out of memory.");
    }
    uint32_t lacking = 0;
    while (history->committed < history->confirmed && !run->is_over) {
        lacking = compare_hashes(run);
        if (run->is_over || (lacking && !is_order_complete(run))) {
            break;
        }
        irr_mirror_history_commit(history);
    }
    forget_hashes(run);
    return lacking;
}

/* ---- Running ---- */

static uint32_t seats_of(const irr_mirror_run_t *run, uint32_t consoles)
{
    uint32_t seats = 0;
    for (int console = 0; console < run->company.count; console++) {
        if (consoles >> console & 1 && console != run->company.own) {
            seats |= 1U << run->company.seats[console];
        }
    }
    return seats;
}

static void run_new_tick(irr_mirror_run_t *run, int64_t now_ns)
{
    irr_link_host_t *host = run->host;
    irr_mirror_history_t *history = &run->history;
    irr_mirror_pace_begin_tick(&run->pace, history->head,
                               irrelay_stats(host->client)->round_trip_ns / IRR_MS, now_ns);
    host->status.input_delay_frames = run->pace.delay_frames;
    host->figures.partner_round_trip_ns = irr_mirror_pace_round_trip_ns(&run->pace);
    /* In a tick, a console usually begins one more video frame. */
    uint64_t taken = irr_lockstep_inputs_taken(&history->lockstep, history->own);
    irr_mirror_inputs_ask(&history->inputs, taken + 1 + run->pace.delay_frames);
    send_progress(run);
    irr_mirror_history_run(history);
    run->moved_ns = now_ns;
}

static void wait_for(irr_mirror_run_t *run, uint32_t consoles, int64_t now_ns)
{
    irr_link_host_t *host = run->host;
    host->status.waiting_for = seats_of(run, consoles);
    if (now_ns - run->moved_ns <= host->patience_ns) {
        return;
    }
    /* If even our own buttons do not come back, it is our line that is down. */
    bool is_our_line = consoles >> run->company.own & 1 || !host->status.waiting_for;
    irr_host_say(host, IRRELAY_TOPIC_NEWS, "%s is not answering, so the mirror link ends.",
                 is_our_line ? "The relay"
                             : irr_host_seat_name(host, __builtin_ctz(host->status.waiting_for)));
    irr_mirror_run_ask_to_stop(run, IRR_MIRROR_OUT_OF_PATIENCE);
}

static int64_t play(irr_mirror_run_t *run, int64_t now_ns)
{
    irr_mirror_history_t *history = &run->history;
    if (now_ns < run->pace.due_ns) {
        return run->pace.due_ns;
    }
    irr_mirror_history_correct(history);
    uint32_t lacking_hashes = settle(run);
    run->host->status.waiting_for = 0;
    if (run->is_over) {
        return now_ns;
    }
    if (run->host->runner.is_paused) {
        run->moved_ns = now_ns;
    } else if (history->head - history->confirmed >= IRR_MIRROR_MAX_GUESSED_TICKS) {
        wait_for(run, irr_mirror_history_lacking(history), now_ns);
    } else if (history->head - history->committed >= IRR_MIRROR_MAX_UNCOMMITTED_TICKS) {
        wait_for(run, lacking_hashes, now_ns);
    } else {
        run_new_tick(run, now_ns);
        return run->pace.due_ns;
    }
    send_progress(run);
    run->pace.due_ns = now_ns;
    return now_ns + IRR_MIRROR_TICK_NS;
}

/* ---- Ending ---- */

void irr_mirror_run_end_order(irr_mirror_run_t *run)
{
    irr_mirror_history_t *history = &run->history;
    if (is_order_complete(run) || run->is_over) {
        return;
    }
    history->inputs.is_order_complete = true;
    settle(run);
    if (!run->is_over) {
        irr_mirror_history_rewind(history, history->confirmed);
    }
    run->host->status.waiting_for = 0;
}

static int64_t await_order(irr_mirror_run_t *run, int64_t now_ns)
{
    int64_t limit_ns =
        run->host->status.is_finishing ? MAX_LEAVING_WAIT_FOR_ORDER_NS : MAX_WAIT_FOR_ORDER_NS;
    if (now_ns - run->asked_to_stop_ns >= limit_ns) {
        irr_mirror_run_end_order(run);
        return now_ns;
    }
    return now_ns + IRR_MIRROR_TICK_NS;
}

static void run_on_one_tick(irr_mirror_run_t *run)
{
    irr_mirror_history_t *history = &run->history;
    if (history->inputs.has_run_out && !irr_mirror_may_be_exchanging(history)) {
        irr_lockstep_unplug(&history->lockstep);
        run->is_unplugged = true;
    }
    if (run->is_unplugged && !irr_mirror_may_be_saving(history)) {
        irr_host_say(run->host, run->has_told_of_run_on ? IRRELAY_TOPIC_NEWS : IRRELAY_TOPIC_LOG,
                     "The mirror link has ended.");
        run->is_over = true;
        return;
    }
    if (history->inputs.has_run_out && !run->has_told_of_run_on) {
        run->has_told_of_run_on = true;
        irr_host_say(run->host, IRRELAY_TOPIC_NEWS,
                     "The games run on with no buttons for a moment, so that an exchange that was "
                     "confirmed is finished on every side.");
    }
    irr_mirror_history_run(history);
    settle(run);
}

static int64_t run_on(irr_mirror_run_t *run, int64_t now_ns)
{
    bool is_leaving = run->host->status.is_finishing;
    if (!is_leaving && (run->host->runner.is_paused || now_ns < run->pace.due_ns)) {
        return irr_max(run->pace.due_ns, now_ns + IRR_MS);
    }
    for (int ticks = 0; ticks < RUN_ON_SPEED && !run->is_over; ticks++) {
        run_on_one_tick(run);
    }
    run->pace.due_ns = is_leaving ? now_ns : now_ns + IRR_MIRROR_TICK_NS;
    return run->pace.due_ns;
}

int64_t irr_mirror_run_advance(irr_mirror_run_t *run, int64_t now_ns)
{
    if (run->is_over) {
        return now_ns;
    }
    if (is_order_complete(run)) {
        run->host->status.mirror = IRRELAY_MIRROR_RUNNING_ON;
        return run_on(run, now_ns);
    }
    run->host->status.mirror = IRRELAY_MIRROR_RUNNING;
    return run->asked_to_stop_ns == IRR_NEVER ? play(run, now_ns) : await_order(run, now_ns);
}

bool irr_mirror_run_is_over(const irr_mirror_run_t *run)
{
    return run->is_over;
}

/* ---- Messages ---- */

void irr_mirror_run_take_garbled(irr_mirror_run_t *run, int seat)
{
    if (!is_order_complete(run) && !run->is_over) {
        irr_host_say(run->host, IRRELAY_TOPIC_NEWS,
                     "A message from %s cannot be understood, so the mirror link ends.",
                     irr_host_seat_name(run->host, seat));
        irr_mirror_run_ask_to_stop(run, IRR_MIRROR_FAILED);
        irr_mirror_run_end_order(run);
    }
}

static bool take_progress(irr_mirror_run_t *run, int console, const irr_mirror_progress_t *progress)
{
    irr_mirror_history_t *history = &run->history;
    if (console != history->own) {
        irr_mirror_pace_hear(&run->pace, console, progress);
    }
    return irr_mirror_inputs_take(&history->inputs, console, &progress->inputs) &&
           (console == history->own ||
            irr_mirror_list_append(&history->hashes[console], &progress->hashes));
}

static void take_stop(irr_mirror_run_t *run, int seat, uint8_t cause)
{
    bool is_ours = seat == run->company.seats[run->company.own];
    if (cause == IRR_MIRROR_DIFFERS) {
        run->history.inputs.is_order_complete = true;
        stop_for_difference(run);
    } else if (cause != IRR_MIRROR_LEAVING && !is_ours) {
        irr_host_say(run->host, IRRELAY_TOPIC_NEWS, "%s %s, so the mirror link ends.",
                     irr_host_seat_name(run->host, seat),
                     cause == IRR_MIRROR_OUT_OF_PATIENCE ? "was kept waiting for too long"
                                                         : "cannot go on");
    }
    irr_mirror_run_end_order(run);
}

void irr_mirror_run_take(irr_mirror_run_t *run, int seat, const irr_mirror_message_t *message)
{
    int console = 0;
    while (console < run->company.count && run->company.seats[console] != seat) {
        console++;
    }
    if (console == run->company.count || is_order_complete(run) || run->is_over) {
        return;
    }
    if (message->kind == IRR_MIRROR_STOP) {
        take_stop(run, seat, message->cause);
    } else if (!take_progress(run, console, &message->progress)) {
        irr_mirror_run_take_garbled(run, seat);
    }
}

/* ---- Making and freeing ---- */

irr_mirror_run_t *irr_mirror_run_new(irr_link_host_t *host,
                                     const irr_mirror_setup_t setups[IRRELAY_MAX_SEATS])
{
    irr_mirror_run_t *run = calloc(1, sizeof *run);
    if (!run) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS, "There is no memory to start the mirror link.");
        return NULL;
    }
    const irr_mirror_company_t *company = &run->company;
    if (!irr_mirror_company_open(&run->company, host, setups)) {
        irr_mirror_company_close(&run->company, host);
        free(run);
        return NULL;
    }
    run->host = host;
    run->moved_ns = irr_host_now_ns(host);
    run->asked_to_stop_ns = IRR_NEVER;
    run->pace = (irr_mirror_pace_t){company->count, company->own, run->moved_ns};
    run->signals.trace.host = host;
    memcpy(run->signals.seats, company->seats, sizeof company->seats);
    host->figures.latest = (irr_conversation_t){0};
    irr_mirror_history_init(&run->history, host, company->runners, company->count, company->own);
    return run;
}

void irr_mirror_run_free(irr_mirror_run_t *run)
{
    if (run) {
        irr_mirror_run_end_order(run);
        irr_mirror_history_free(&run->history);
        irr_mirror_company_close(&run->company, run->host);
        run->host->status.waiting_for = 0;
        irr_runner_set_pace(&run->host->runner, irr_host_now_ns(run->host));
        free(run);
    }
}
