/* Plays the distant console, transaction by transaction.
 *
 * Beside the leader it acknowledges writes itself and passes them on. Beside the follower it reads
 * the identity and the name before they are asked for, so the leader waits for the network once at
 * the start and once to commit. commit.c has the end of the exchange.
 */
#include "proto/protocols/tcg/stand_in.h"

#include "proto/protocols/tcg/exchange.h"
#include "proto/protocols/tcg/guard.h"
#include "proto/protocols/tcg/referee.h"

#include <string.h>

/* A console that waits for us syncs, or answers our syncs, every 3.4 ms. */
#define HELD_PATIENCE_NS (20 * IRR_MS)
#define HELD_PATIENCE_REACTIONS 4
/* Between transactions it pauses for less than 70 ms. */
#define BRIEF_PATIENCE_NS (500 * IRR_MS)
/* At the start its player may have to press A again, or still be on the way to the screen. */
#define PATIENCE_NS (3 * IRR_SECOND)
#define OPENING_PATIENCE_NS (10 * IRR_SECOND)

static void begin(stand_in_t *self, phase_t phase, int64_t time_ns)
{
    self->phase = phase;
    self->exchange = (exchange_t){.led_first = phase == LEADS};
    self->partner_opened = false;
    irr_port_began(self->port, time_ns);
}

/* ---- Choosing the next task ---- */

static bool is_held(const stand_in_t *self)
{
    return self->exchange.ready && (self->phase == LEADS_HELD || self->phase == FOLLOWS_HELD);
}

static int64_t patience_ns(const stand_in_t *self)
{
    if (is_held(self)) {
        return HELD_PATIENCE_NS + HELD_PATIENCE_REACTIONS * self->port->reaction_ns;
    }
    return self->exchange.name_passed ? BRIEF_PATIENCE_NS : PATIENCE_NS;
}

static void answer_console(stand_in_t *self)
{
    const uint8_t *data = self->reading ? irr_tcg_data_for_read(self) : NULL;
    if (data) {
        self->reading = false;
        irr_tcg_talk_reply(&self->talk, patience_ns(self), data, irr_tcg_count(self->read));
    } else {
        /* Listen also during a read: the player may give up and begin again. */
        irr_tcg_talk_listen(&self->talk, self->reading ? IRR_NO_LIMIT : patience_ns(self), true);
    }
}

static void fail_next_transaction(stand_in_t *self)
{
    if (self->reading) {
        self->reading = false;
        irr_tcg_talk_reply(&self->talk, BRIEF_PATIENCE_NS, NULL, 0);
    } else {
        irr_tcg_talk_listen(&self->talk, BRIEF_PATIENCE_NS, false);
    }
}

static void send_next_command(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    if (exchange->queued == 0) {
        irr_tcg_talk_stop(&self->talk);
        return;
    }
    /* This command lasts about a video frame, so the sign of life after it comes from a game that
     * sees no keys any more. */
    if (irr_tcg_ends_content(exchange, irr_tcg_purpose(exchange->queue[0].command))) {
        irr_port_hold_input(self->port);
    }
    irr_tcg_talk_command(&self->talk, patience_ns(self), &exchange->queue[0]);
    memmove(exchange->queue, exchange->queue + 1, --exchange->queued * sizeof exchange->queue[0]);
}

static void start_task(stand_in_t *self)
{
    irr_tcg_talk_t *talk = &self->talk;
    switch (self->phase) {
    case IDLE:
        irr_tcg_talk_listen(talk, IRR_NO_LIMIT, true);
        break;
    case LEADS:
    case LEADS_SECOND:
    case LEADS_TO_HOLD:
    case LEADS_TO_FINISH:
        answer_console(self);
        break;
    case LEADS_HELD:
        irr_tcg_talk_hold(talk, patience_ns(self));
        break;
    case LEADS_TO_FAIL:
        fail_next_transaction(self);
        break;
    case FOLLOWS_ONCE_FOUND:
        if (talk->task != IRR_TCG_PROBING) {
            irr_tcg_talk_probe(talk, OPENING_PATIENCE_NS);
        }
        break;
    case FOLLOWS:
    case FOLLOWS_TO_HOLD:
    case FOLLOWS_TO_FINISH:
        send_next_command(self);
        break;
    case FOLLOWS_HELD:
        irr_tcg_talk_poll(talk, patience_ns(self));
        break;
    case FOLLOWS_TO_FAIL:
        self->exchange.may_turn_follower = false;
        irr_tcg_talk_abort(talk, BRIEF_PATIENCE_NS);
        break;
    }
}

static irr_pace_t pace(const stand_in_t *self)
{
    if (is_held(self) && irr_port_can_pause(self->port)) {
        return IRR_PACE_PAUSED;
    }
    /* The game is still and silent during a transaction, so hurrying only shortens the wait. */
    bool is_working = self->exchange.name_passed && self->phase != IDLE && !is_failing(self->phase);
    return is_working && irr_tcg_talk_is_busy(&self->talk) ? IRR_PACE_HURRIED : IRR_PACE_NORMAL;
}

static void start_next_task(stand_in_t *self)
{
    if (!irr_tcg_talk_is_busy(&self->talk)) {
        if (self->phase == IDLE && self->partner_opened) {
            begin(self, FOLLOWS_ONCE_FOUND, self->port->now_ns);
        }
        if (pace(self) == IRR_PACE_PAUSED || (self->phase == IDLE && !self->port->has_partner)) {
            irr_tcg_talk_stop(&self->talk);
        } else {
            start_task(self);
        }
    }
    irr_port_pace(self->port, pace(self));
}

/* ---- Failing ---- */

static void begin_failing(stand_in_t *self)
{
    if (self->phase == FOLLOWS_ONCE_FOUND) {
        self->phase = IDLE;
    } else if (self->phase != IDLE) {
        self->phase = console_leads(self->phase) ? LEADS_TO_FAIL : FOLLOWS_TO_FAIL;
    }
}

/* A silent console has usually left. But after a short tap on B it may only have skipped to its
 * other role, where a receiver of cards would keep them if its receipt were acknowledged. */
static phase_t phase_after_silence(const stand_in_t *self)
{
    if (console_leads(self->phase)) {
        return self->exchange.may_turn_follower ? FOLLOWS_TO_FAIL : IDLE;
    }
    irr_tcg_mode_t mode = self->exchange.mode;
    bool may_receive_cards = self->phase != FOLLOWS_ONCE_FOUND && !self->exchange.led_first &&
                             (mode == IRR_TCG_MODE_CARDS || mode == IRR_TCG_MODE_UNKNOWN);
    return may_receive_cards || self->phase == FOLLOWS_TO_FAIL ? LEADS_TO_FAIL : IDLE;
}

static void report_failure(stand_in_t *self, phase_t phase, bool silent)
{
    const char *why = silent ? "One console stopped in the middle of the exchange."
                             : "One console was cancelled, or its signal was damaged. Try again.";
    if (self->exchange.was_abandoned) {
        irr_port_say(self->port, "Your game stopped at the last moment, and saved nothing.");
        irr_port_gave_up(self->port);
    } else if (phase == FOLLOWS_ONCE_FOUND) {
        irr_port_fail(self->port, "One game is not waiting for a partner. Bring it to its Card Pop "
                                  "or receiving screen, and press A on the other again.");
    } else {
        irr_port_fail(self->port, "%s", why);
    }
}

static void take_failed_task(stand_in_t *self, irr_tcg_task_t task, bool silent)
{
    phase_t phase = self->phase;
    bool is_news = phase != IDLE && !is_failing(phase);
    self->reading = false;
    if (phase == FOLLOWS_TO_FAIL && task != IRR_TCG_ABORTING) {
        return;
    }
    if (is_news && irr_tcg_finishes_despite_failure(self)) {
        return;
    }
    if (silent) {
        self->phase = phase_after_silence(self);
    } else {
        begin_failing(self);
    }
    if (is_news) {
        report_failure(self, phase, silent);
    }
}

static void abandon(void *state)
{
    stand_in_t *self = state;
    self->partner_opened = false;
    if (!irr_tcg_finishes_alone(self)) {
        irr_port_gave_up(self->port);
        begin_failing(self);
    }
    start_next_task(self);
}

/* ---- Events ---- */

static void handle(stand_in_t *self, irr_tcg_task_t task, irr_tcg_talk_event_t event)
{
    if (event == IRR_TCG_TALK_NOTHING) {
        /* A probe that we answered may have kept us from acting on news. */
        if (task != IRR_TCG_LISTENING) {
            return;
        }
    } else if (event == IRR_TCG_TALK_SYNCED && self->phase == IDLE && self->port->has_partner) {
        begin(self, LEADS, self->talk.sync_ns);
        irr_port_send(self->port, (uint8_t[]){IRR_TCG_MESSAGE_OPEN}, 1);
    } else if (event == IRR_TCG_TALK_CONSOLE_LEADS) {
        irr_tcg_lead_second(self);
    } else if (event == IRR_TCG_TALK_WAITING) {
        irr_tcg_note_held(self);
    } else if (event == IRR_TCG_TALK_HEARD) {
        irr_tcg_take_heard(self);
    } else if (event == IRR_TCG_TALK_DONE) {
        irr_tcg_take_done(self, task);
    } else if (event != IRR_TCG_TALK_SYNCED) {
        take_failed_task(self, task, event == IRR_TCG_TALK_SILENT);
    }
    start_next_task(self);
}

static void light(void *state, bool on)
{
    irr_tcg_talk_light(&((stand_in_t *)state)->talk, on);
}

static void wake(void *state)
{
    stand_in_t *self = state;
    irr_tcg_task_t task = self->talk.task;
    handle(self, task, irr_tcg_talk_wake(&self->talk));
}

static void reached(void *state, uint8_t tag)
{
    stand_in_t *self = state;
    irr_tcg_task_t task = self->talk.task;
    handle(self, task, irr_tcg_talk_reached(&self->talk, tag));
}

static void missed(void *state)
{
    stand_in_t *self = state;
    irr_tcg_task_t task = self->talk.task;
    handle(self, task, irr_tcg_talk_missed(&self->talk));
}

static void take_data(exchange_t *exchange, const irr_tcg_transaction_t *read)
{
    irr_tcg_purpose_t purpose = irr_tcg_purpose(read->command);
    if (purpose == IRR_TCG_READ_IDENTITY) {
        exchange->identity = *read;
        exchange->mode = irr_tcg_mode(read->data);
    } else if (purpose == IRR_TCG_READ_NAME) {
        exchange->name = *read;
    } else {
        exchange->other = *read;
    }
}

static void take_command(stand_in_t *self, const irr_tcg_transaction_t *transaction)
{
    exchange_t *exchange = &self->exchange;
    irr_tcg_purpose_t purpose = irr_tcg_purpose(transaction->command);
    if (self->phase == LEADS_SECOND || self->phase == FOLLOWS_ONCE_FOUND ||
        self->phase == FOLLOWS) {
        irr_tcg_enqueue(self, *transaction);
    } else if (purpose == IRR_TCG_WRITE_RECEIPT) {
        exchange->has_receipt = irr_tcg_is_receipt(transaction->data);
    } else if (purpose == IRR_TCG_CLOSING && exchange->has_receipt) {
        exchange->partner_finished = true;
    }
}

static void take_transaction(stand_in_t *self, const uint8_t *data, size_t size)
{
    irr_tcg_transaction_t transaction;
    if (!irr_tcg_parse_message(data, size, &transaction)) {
        return;
    }
    if (data[0] == IRR_TCG_MESSAGE_COMMAND) {
        take_command(self, &transaction);
    } else if (self->phase == LEADS) {
        take_data(&self->exchange, &transaction);
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    exchange_t *exchange = &self->exchange;
    if (data[0] == IRR_TCG_MESSAGE_OPEN && self->phase == LEADS && !exchange->mode) {
        irr_tcg_lead_second(self);
    } else if (data[0] == IRR_TCG_MESSAGE_OPEN) {
        self->partner_opened = true;
    } else if (data[0] == IRR_TCG_MESSAGE_RISK && size == 2) {
        exchange->partner_risk = data[1];
    } else if (data[0] == IRR_TCG_MESSAGE_FINISHED && exchange->mode != IRR_TCG_MODE_CARDS) {
        exchange->partner_finished = true;
    } else {
        take_transaction(self, data, size);
    }
    irr_tcg_release_if_due(self);
    start_next_task(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    self->exchange.committed = true;
    irr_tcg_release_if_due(self);
    start_next_task(self);
}

static void start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->port = port;
    irr_tcg_talk_init(&self->talk, port);
    start_next_task(self);
}

const irr_stand_in_class_t irr_tcg_stand_in = {
    .state_size = sizeof(stand_in_t),
    .start = start,
    .light = light,
    .wake = wake,
    .reached = reached,
    .missed = missed,
    .message = message,
    .commit = commit,
    .abandon = abandon,
    .guard_size = sizeof(irr_tcg_guard_t),
    .guard_incoming = irr_tcg_guard_incoming,
    .guard_outgoing = irr_tcg_guard_outgoing,
    .referee_size = sizeof(irr_tcg_referee_t),
    .referee = irr_tcg_referee,
};
