/* Plays the distant console, transaction by transaction.
 *
 * Beside the leader it acknowledges writes itself and passes them on. Beside the follower it reads
 * the identity and the name before they are asked for, so the leader waits for the network once at
 * the start and once to commit. Each console is held at the last point from which it can still be
 * made to fail, and what follows the commit is played on each side without the other.
 */
#include "proto/protocols/tcg/stand_in.h"

#include "proto/protocols/tcg/exchange.h"
#include "proto/protocols/tcg/guard.h"
#include "proto/protocols/tcg/referee.h"

#include <string.h>

/* A console's own pauses are under 70 ms. The long wait is for a player to press A again. */
#define BRIEF_PATIENCE_NS (500 * IRR_MS)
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

static void answer_console(stand_in_t *self)
{
    const uint8_t *data = self->reading ? irr_tcg_data_for_read(self) : NULL;
    if (data) {
        self->reading = false;
        irr_tcg_talk_reply(&self->talk, PATIENCE_NS, data, irr_tcg_count(self->read));
    } else {
        /* Listen also during a read: the player may give up and begin again. */
        irr_tcg_talk_listen(&self->talk, self->reading ? IRR_NO_LIMIT : PATIENCE_NS, true);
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
    irr_tcg_talk_command(&self->talk, PATIENCE_NS, &exchange->queue[0]);
    memmove(exchange->queue, exchange->queue + 1, --exchange->queued * sizeof exchange->queue[0]);
}

static void start_next_task(stand_in_t *self)
{
    irr_tcg_talk_t *talk = &self->talk;
    if (irr_tcg_talk_is_busy(talk)) {
        return;
    }
    if (self->phase == IDLE && self->partner_opened) {
        begin(self, FOLLOWS_ONCE_FOUND, self->port->now_ns);
    }
    if (self->phase == IDLE && self->port->has_partner) {
        irr_tcg_talk_listen(talk, IRR_NO_LIMIT, true);
    } else if (self->phase == LEADS || self->phase == LEADS_SECOND ||
               self->phase == LEADS_TO_FINISH) {
        answer_console(self);
    } else if (self->phase == LEADS_TO_FAIL) {
        fail_next_transaction(self);
    } else if (self->phase == LEADS_HELD) {
        irr_tcg_talk_hold(talk, BRIEF_PATIENCE_NS);
    } else if (self->phase == FOLLOWS_ONCE_FOUND) {
        if (talk->task != IRR_TCG_PROBING) {
            irr_tcg_talk_probe(talk, OPENING_PATIENCE_NS);
        }
    } else if (self->phase == FOLLOWS || self->phase == FOLLOWS_TO_FINISH) {
        send_next_command(self);
    } else if (self->phase == FOLLOWS_TO_FAIL) {
        irr_tcg_talk_abort(talk, BRIEF_PATIENCE_NS);
    } else {
        irr_tcg_talk_stop(talk);
    }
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

static void take_failed_task(stand_in_t *self, irr_tcg_task_t task, bool silent)
{
    phase_t phase = self->phase;
    self->reading = false;
    if (phase == FOLLOWS_TO_FAIL) {
        self->phase = task == IRR_TCG_ABORTING ? LEADS_TO_FAIL : FOLLOWS_TO_FAIL;
        return;
    }
    /* A silent console has left the exchange by itself. */
    if (silent) {
        self->phase = IDLE;
    } else {
        begin_failing(self);
    }
    if (phase == IDLE || phase == LEADS_TO_FAIL) {
        return;
    }
    if (self->exchange.partner_is_gone) {
        irr_port_gave_up(self->port);
    } else if (phase == FOLLOWS_ONCE_FOUND) {
        irr_port_fail(self->port, "One game is not waiting for a partner. Bring it to its Card Pop "
                                  "or receiving screen, and press A on the other again.");
    } else {
        irr_port_fail(self->port, silent ? "One console stopped in the middle of the exchange."
                                         : "One console's signal was damaged. Try again.");
    }
}

static void abandon(void *state)
{
    stand_in_t *self = state;
    self->partner_opened = false;
    if (self->phase == LEADS_TO_FINISH || self->phase == FOLLOWS_TO_FINISH) {
        self->exchange.partner_is_gone = true;
        return;
    }
    if (self->phase == FOLLOWS_UNTIL_RECEIPT) {
        irr_port_say(self->port, "No receipt came, so you keep the cards. Your partner may have "
                                 "them too.");
    }
    irr_port_gave_up(self->port);
    begin_failing(self);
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
    phase_t phase = self->phase;
    if (phase == LEADS_SECOND || phase == FOLLOWS_ONCE_FOUND || phase == FOLLOWS ||
        phase == FOLLOWS_UNTIL_RECEIPT) {
        irr_tcg_enqueue(self, *transaction);
    }
    if (phase == FOLLOWS_UNTIL_RECEIPT &&
        irr_tcg_operation(transaction->command) == IRR_TCG_CLOSE) {
        self->phase = FOLLOWS_TO_FINISH;
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    irr_tcg_transaction_t transaction;
    if (data[0] == IRR_TCG_MESSAGE_OPEN && self->phase == LEADS && !self->exchange.mode) {
        irr_tcg_lead_second(self);
    } else if (data[0] == IRR_TCG_MESSAGE_OPEN) {
        self->partner_opened = true;
    } else if (!irr_tcg_parse_message(data, size, &transaction)) {
        return;
    } else if (data[0] == IRR_TCG_MESSAGE_COMMAND) {
        take_command(self, &transaction);
    } else if (self->phase == LEADS) {
        take_data(&self->exchange, &transaction);
    }
    start_next_task(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    if (self->phase == LEADS_HELD) {
        self->phase = LEADS_TO_FINISH;
    } else if (self->exchange.mode == IRR_TCG_MODE_CARDS) {
        self->phase = FOLLOWS_UNTIL_RECEIPT;
    } else {
        self->phase = FOLLOWS_TO_FINISH;
        self->exchange.queued = 0;
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_WRITE_OUTCOME));
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_CLOSING));
    }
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
