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
    self->conversation = (conversation_t){.led_first = phase == SERVING};
    self->partner_opened = false;
    irr_port_began(self->port, time_ns);
}

/* ---- Choosing the next task ---- */

static void serve(stand_in_t *self)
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

static void spoil(stand_in_t *self)
{
    if (self->reading) {
        self->reading = false;
        irr_tcg_talk_reply(&self->talk, BRIEF_PATIENCE_NS, NULL, 0);
    } else {
        irr_tcg_talk_listen(&self->talk, BRIEF_PATIENCE_NS, false);
    }
}

static void lead(stand_in_t *self)
{
    conversation_t *conversation = &self->conversation;
    if (conversation->queued == 0) {
        irr_tcg_talk_rest(&self->talk);
        return;
    }
    irr_tcg_talk_command(&self->talk, PATIENCE_NS, &conversation->queue[0]);
    memmove(conversation->queue, conversation->queue + 1,
            --conversation->queued * sizeof conversation->queue[0]);
}

static void proceed(stand_in_t *self)
{
    irr_tcg_talk_t *talk = &self->talk;
    if (irr_tcg_talk_is_busy(talk)) {
        return;
    }
    if (self->phase == IDLE && self->partner_opened) {
        begin(self, PROBING, self->port->now_ns);
    }
    if (self->phase == IDLE && self->port->has_partner) {
        irr_tcg_talk_listen(talk, IRR_NO_LIMIT, true);
    } else if (self->phase == SERVING || self->phase == DEMOTING ||
               self->phase == FINISHING_SERVED) {
        serve(self);
    } else if (self->phase == SPOILING) {
        spoil(self);
    } else if (self->phase == HOLDING) {
        irr_tcg_talk_hold(talk, BRIEF_PATIENCE_NS);
    } else if (self->phase == PROBING) {
        if (talk->task != IRR_TCG_PROBING) {
            irr_tcg_talk_probe(talk, OPENING_PATIENCE_NS);
        }
    } else if (self->phase == LEADING || self->phase == FINISHING_LED) {
        lead(self);
    } else if (self->phase == DISMISSING) {
        irr_tcg_talk_dismiss(talk, BRIEF_PATIENCE_NS);
    } else {
        irr_tcg_talk_rest(talk);
    }
}

/* ---- Failing ---- */

static void wind_down(stand_in_t *self)
{
    if (self->phase == PROBING) {
        self->phase = IDLE;
    } else if (self->phase != IDLE) {
        self->phase = self->phase < PROBING ? SPOILING : DISMISSING;
    }
}

static void take_trouble(stand_in_t *self, irr_tcg_task_t task, bool silent)
{
    phase_t phase = self->phase;
    self->reading = false;
    if (phase == DISMISSING) {
        self->phase = task == IRR_TCG_DISMISSING ? SPOILING : DISMISSING;
        return;
    }
    /* A console that has gone quiet needs no leading out. */
    if (silent) {
        self->phase = IDLE;
    } else {
        wind_down(self);
    }
    if (phase == IDLE || phase == SPOILING) {
        return;
    }
    if (self->conversation.orphaned) {
        irr_port_gave_up(self->port);
    } else if (phase == PROBING) {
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
    if (self->phase == FINISHING_SERVED || self->phase == FINISHING_LED) {
        self->conversation.orphaned = true;
        return;
    }
    if (self->phase == AWAITING_RECEIPT) {
        irr_port_say(self->port, "No receipt came, so you keep the cards. Your partner may have "
                                 "them too.");
    }
    irr_port_gave_up(self->port);
    wind_down(self);
    proceed(self);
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
        begin(self, SERVING, self->talk.sync_ns);
        irr_port_send(self->port, (uint8_t[]){IRR_TCG_MESSAGE_OPEN}, 1);
    } else if (event == IRR_TCG_TALK_CONTESTED) {
        irr_tcg_begin_demotion(self);
    } else if (event == IRR_TCG_TALK_HEARD) {
        irr_tcg_take_heard(self);
    } else if (event == IRR_TCG_TALK_DONE) {
        irr_tcg_take_done(self, task);
    } else if (event != IRR_TCG_TALK_SYNCED) {
        take_trouble(self, task, event == IRR_TCG_TALK_SILENT);
    }
    proceed(self);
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

static void take_data(conversation_t *conversation, const irr_tcg_transaction_t *read)
{
    irr_tcg_purpose_t purpose = irr_tcg_purpose(read->command);
    if (purpose == IRR_TCG_READ_IDENTITY) {
        conversation->identity = *read;
        conversation->mode = irr_tcg_mode(read->data);
    } else if (purpose == IRR_TCG_READ_NAME) {
        conversation->name = *read;
    } else {
        conversation->other = *read;
    }
}

static void take_command(stand_in_t *self, const irr_tcg_transaction_t *transaction)
{
    phase_t phase = self->phase;
    if (phase == DEMOTING || phase == PROBING || phase == LEADING || phase == AWAITING_RECEIPT) {
        irr_tcg_enqueue(self, *transaction);
    }
    if (phase == AWAITING_RECEIPT && irr_tcg_operation(transaction->command) == IRR_TCG_CLOSE) {
        self->phase = FINISHING_LED;
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    irr_tcg_transaction_t transaction;
    if (data[0] == IRR_TCG_MESSAGE_OPEN && self->phase == SERVING && !self->conversation.mode) {
        irr_tcg_begin_demotion(self);
    } else if (data[0] == IRR_TCG_MESSAGE_OPEN) {
        self->partner_opened = true;
    } else if (!irr_tcg_parse_message(data, size, &transaction)) {
        return;
    } else if (data[0] == IRR_TCG_MESSAGE_COMMAND) {
        take_command(self, &transaction);
    } else if (self->phase == SERVING) {
        take_data(&self->conversation, &transaction);
    }
    proceed(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    if (self->phase == HOLDING) {
        self->phase = FINISHING_SERVED;
    } else if (self->conversation.mode == IRR_TCG_MODE_CARDS) {
        self->phase = AWAITING_RECEIPT;
    } else {
        self->phase = FINISHING_LED;
        self->conversation.queued = 0;
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_WRITE_OUTCOME));
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_CLOSING));
    }
    proceed(self);
}

static void start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->port = port;
    irr_tcg_talk_init(&self->talk, port);
    proceed(self);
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
