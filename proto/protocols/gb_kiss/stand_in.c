/* Plays the distant cartridge, message by message.
 *
 * Beside the caller it answers whatever is certain, so a file's blocks follow each other without a
 * wait. Beside the listener it replays the requests in order. Both are held before the last step of
 * a known conversation, and what follows the commit is played on each side without the other.
 *
 * A cartridge looks at the B button only during handshakes. One that can be paused is therefore
 * held just after the handshake of that last step, where no key can cancel it and we still can.
 */
#include "proto/protocols/gb_kiss/stand_in.h"

#include "proto/protocols/gb_kiss/exchange.h"
#include "proto/protocols/gb_kiss/guard.h"
#include "proto/protocols/gb_kiss/message.h"
#include "proto/protocols/gb_kiss/referee.h"
#include "proto/protocols/gb_kiss/talk.h"

#include <string.h>

/* A cartridge that waits for us calls, or answers our call, within 10 ms. */
#define HELD_PATIENCE_NS (40 * IRR_MS)
#define HELD_PATIENCE_REACTIONS 4
/* A cartridge pauses for 250 ms when it redraws its screen. */
#define BRIEF_PATIENCE_NS IRR_SECOND
#define PATIENCE_NS (5 * IRR_SECOND)
#define MAX_QUEUED (IRR_KISS_WINDOW + 4)

/* Each phase says what our own cartridge does. */
typedef enum {
    IDLE,
    CALLS,
    CALLS_AND_WAITS, /* for an answer from the other side */
    CALLS_HELD,      /* until the commit */
    CALLS_TO_FINISH,
    CALLS_TO_FAIL,
    LISTENS_ONCE_FOUND, /* its player may not have chosen to receive yet */
    LISTENS,
    LISTENS_HELD, /* until the commit */
    LISTENS_TO_FINISH,
    LISTENS_TO_FAIL,
} phase_t;

static bool cartridge_listens(phase_t phase)
{
    return phase >= LISTENS_ONCE_FOUND;
}

typedef struct {
    irr_kiss_message_t request;
    bool one_way;
} queued_t;

typedef struct {
    irr_kiss_exchange_t exchange;
    irr_kiss_talk_t talk;
    phase_t phase;
    bool owes_answer; /* our cartridge waits for it */
    irr_kiss_message_t answer;
    queued_t queue[MAX_QUEUED]; /* the first stays until it is carried out */
    size_t first, queued;
    size_t endings; /* how many have been carried out */
    bool ready;
    bool certain;       /* our cartridge has committed, however the rest of its ending goes */
    bool was_abandoned; /* after the commit, so that the partner no longer listens */
} stand_in_t;

/* ---- Choosing the next task ---- */

static void begin(stand_in_t *self, phase_t phase, int64_t time_ns)
{
    self->phase = phase;
    self->exchange.conversation = (irr_kiss_conversation_t){0};
    self->endings = 0;
    self->ready = self->certain = self->was_abandoned = false;
    irr_port_began(self->exchange.port, time_ns);
}

/* A cartridge may be waiting for its player in an unknown conversation, and when it asks whether
 * to replace a file. */
static int64_t caller_patience_ns(const stand_in_t *self)
{
    irr_kiss_stage_t stage = self->exchange.conversation.stage;
    if (stage == IRR_KISS_UNKNOWN || stage == IRR_KISS_FOUND) {
        return IRR_NO_LIMIT;
    }
    return stage >= IRR_KISS_WRITING ? BRIEF_PATIENCE_NS : PATIENCE_NS;
}

/* A listener is back at once after each request, except that a close makes it redraw its screen. */
static int64_t listener_patience_ns(const stand_in_t *self)
{
    irr_kiss_stage_t stage = self->exchange.conversation.stage;
    if (self->phase == LISTENS_ONCE_FOUND) {
        return IRR_NO_LIMIT;
    }
    return stage == IRR_KISS_UNKNOWN || stage == IRR_KISS_SEARCHING ? PATIENCE_NS
                                                                    : BRIEF_PATIENCE_NS;
}

static bool is_held(const stand_in_t *self)
{
    return self->phase == CALLS_HELD || self->phase == LISTENS_HELD;
}

static bool is_finishing(const stand_in_t *self)
{
    return self->phase == CALLS_TO_FINISH || self->phase == LISTENS_TO_FINISH;
}

static void hold(stand_in_t *self)
{
    irr_port_t *port = self->exchange.port;
    int64_t limit_ns = self->ready ? HELD_PATIENCE_NS + HELD_PATIENCE_REACTIONS * port->reaction_ns
                                   : BRIEF_PATIENCE_NS;
    if (self->phase == LISTENS_HELD || self->owes_answer) {
        irr_kiss_talk_poll(&self->talk, limit_ns);
    } else if (irr_port_can_pause(port)) {
        irr_kiss_talk_listen(&self->talk, limit_ns); /* and pause as its request begins */
    } else {
        irr_kiss_talk_hold(&self->talk, limit_ns);
    }
}

static void answer(stand_in_t *self)
{
    uint8_t frames[IRR_KISS_MAX_FRAMES];
    size_t size =
        irr_kiss_to_frames(&self->answer, irr_kiss_answer_shape(self->exchange.asked), frames);
    self->owes_answer = false;
    irr_kiss_talk_send(&self->talk, BRIEF_PATIENCE_NS, frames,
                       self->phase == CALLS_TO_FAIL ? 0 : size);
}

/* At registers with a wrong checksum a listener reports failure, and deletes a partial file. */
static void abort_listener(stand_in_t *self)
{
    irr_kiss_message_t close = irr_kiss_registers(0, IRR_KISS_CLOSE, 0, 0, 0);
    uint8_t frames[IRR_KISS_MAX_FRAMES];
    size_t size = irr_kiss_to_frames(&close, irr_kiss_request_shape(close.registers), frames);
    frames[size - 1]++;
    irr_kiss_talk_send(&self->talk, BRIEF_PATIENCE_NS, frames, size);
}

static void start_task_for_caller(stand_in_t *self)
{
    irr_kiss_talk_t *talk = &self->talk;
    if (self->phase == CALLS_AND_WAITS) {
        irr_kiss_talk_stop(talk);
    } else if (self->owes_answer) {
        answer(self);
    } else if (self->phase == CALLS_TO_FAIL) {
        irr_kiss_talk_refuse(talk, BRIEF_PATIENCE_NS);
    } else if (self->phase == CALLS && self->exchange.undelivered >= IRR_KISS_WINDOW) {
        irr_kiss_talk_hold(talk, caller_patience_ns(self));
    } else {
        irr_kiss_talk_listen(talk, caller_patience_ns(self));
    }
}

static void start_task_for_listener(stand_in_t *self)
{
    irr_kiss_talk_t *talk = &self->talk;
    irr_kiss_message_t ending;
    if (self->phase == LISTENS_TO_FAIL) {
        abort_listener(self);
    } else if (self->phase == LISTENS_TO_FINISH) {
        irr_kiss_ending(&self->exchange.conversation, self->endings, &ending);
        irr_kiss_talk_call(talk, BRIEF_PATIENCE_NS, &ending);
    } else if (self->queued > 0) {
        irr_kiss_talk_call(talk, listener_patience_ns(self), &self->queue[self->first].request);
    } else {
        irr_kiss_talk_stop(talk);
    }
}

static void start_next_task(stand_in_t *self)
{
    irr_kiss_talk_t *talk = &self->talk;
    if (is_held(self) && self->ready && irr_port_can_pause(self->exchange.port)) {
        irr_port_pace(self->exchange.port, IRR_PACE_PAUSED);
        return;
    }
    if (irr_kiss_talk_is_busy(talk) || talk->task >= IRR_KISS_POLLING) {
        return;
    }
    if (self->phase == IDLE && self->queued > 0) {
        begin(self, LISTENS_ONCE_FOUND, self->exchange.port->now_ns);
    }
    if (is_held(self)) {
        hold(self);
    } else if (cartridge_listens(self->phase)) {
        start_task_for_listener(self);
    } else if (self->phase != IDLE) {
        start_task_for_caller(self);
    } else if (self->exchange.port->has_partner) {
        irr_kiss_talk_listen(talk, IRR_NO_LIMIT);
    } else {
        irr_kiss_talk_stop(talk);
    }
}

/* ---- What our cartridge says ---- */

static void note_held(stand_in_t *self)
{
    if (is_held(self) && !self->ready) {
        self->ready = true;
        irr_port_hold_input(self->exchange.port);
        irr_port_ready(self->exchange.port);
    }
}

/* What both users are told if the partner's cartridge does not finish. */
static const char *sentence_if_alone(const stand_in_t *self)
{
    if (self->exchange.conversation.size == 0) {
        return "Only one of the two cartridges completed the exchange.";
    }
    return self->phase == CALLS_TO_FINISH
               ? "The file did not arrive, although the sender's cartridge says so."
               : "The file arrived, although the sender's cartridge says otherwise.";
}

static void finish(stand_in_t *self)
{
    const irr_kiss_conversation_t *conversation = &self->exchange.conversation;
    const char *if_alone = sentence_if_alone(self);
    char title[IRR_KISS_TITLE_TEXT_BYTES];
    irr_kiss_title(conversation->key, conversation->key_size, title);
    if (conversation->size > 0) {
        irr_port_say(self->exchange.port, "%s the file %s.",
                     self->phase == CALLS_TO_FINISH ? "Sent" : "Received", title);
    } else {
        irr_port_say(self->exchange.port, "The exchange in %s went through.",
                     irr_kiss_program_name(conversation));
    }
    self->phase = IDLE;
    irr_port_finished(self->exchange.port, if_alone);
}

static void take_request(stand_in_t *self, const irr_kiss_message_t *request)
{
    static const phase_t phases[] = {[IRR_KISS_GO_ON] = CALLS,
                                     [IRR_KISS_WAIT] = CALLS_AND_WAITS,
                                     [IRR_KISS_READY] = CALLS_HELD,
                                     [IRR_KISS_OVER] = IDLE};
    self->owes_answer = irr_kiss_is_answered(request->registers);
    if (self->phase == CALLS) {
        self->phase = phases[irr_kiss_exchange_call(&self->exchange, request, &self->answer)];
    } else if (self->phase == CALLS_TO_FINISH && self->owes_answer) {
        irr_port_gave_up(self->exchange.port);
        self->phase = CALLS_TO_FAIL;
    } else if (self->phase == CALLS_TO_FINISH && request->registers[IRR_KISS_A] == IRR_KISS_CLOSE) {
        finish(self);
    }
}

static void take_answer(stand_in_t *self, const irr_kiss_message_t *heard)
{
    irr_kiss_message_t ending;
    if (self->phase == LISTENS) {
        const queued_t *done = &self->queue[self->first];
        self->first = (self->first + 1) % MAX_QUEUED;
        self->queued--;
        irr_kiss_next_t next =
            irr_kiss_exchange_serve(&self->exchange, &done->request, done->one_way, heard);
        if (next == IRR_KISS_READY) {
            self->phase = LISTENS_HELD;
        } else if (next == IRR_KISS_OVER) {
            self->phase = IDLE;
        }
    } else if (self->phase == LISTENS_TO_FINISH) {
        self->certain = true;
        if (!irr_kiss_ending(&self->exchange.conversation, ++self->endings, &ending)) {
            finish(self);
        }
    }
}

/* ---- Failing ---- */

static void begin_failing(stand_in_t *self)
{
    if (self->phase == LISTENS_ONCE_FOUND) {
        self->phase = IDLE;
    } else if (self->phase != IDLE) {
        self->phase = cartridge_listens(self->phase) ? LISTENS_TO_FAIL : CALLS_TO_FAIL;
    }
}

static void report_failure(stand_in_t *self, irr_kiss_talk_event_t event, bool was_listening)
{
    irr_port_t *port = self->exchange.port;
    if (self->was_abandoned) {
        irr_port_say(port, "Your cartridge stopped at the last moment, and did not finish.");
        irr_port_gave_up(port);
    } else if (event == IRR_KISS_TALK_BROKEN) {
        irr_port_fail(port, "One cartridge's signal was damaged. Try again.");
    } else if (event == IRR_KISS_TALK_CALLING && was_listening) {
        irr_port_fail(port, IRR_KISS_BOTH_SEND);
    } else {
        irr_port_fail(port, "One cartridge stopped in the middle of the exchange.");
    }
}

static void take_failed_task(stand_in_t *self, irr_kiss_talk_event_t event)
{
    phase_t phase = self->phase;
    if (event == IRR_KISS_TALK_CALLING && phase == IDLE) {
        return;
    }
    irr_kiss_talk_stop(&self->talk);
    self->owes_answer = false;
    if (is_finishing(self) && self->certain) {
        finish(self);
        return;
    }
    /* A cartridge that is silent, or calls anew, has left the exchange by itself. */
    if (event == IRR_KISS_TALK_BROKEN) {
        begin_failing(self);
    } else if (event == IRR_KISS_TALK_CALLING && cartridge_listens(phase)) {
        self->phase = CALLS_TO_FAIL;
    } else {
        self->phase = IDLE;
    }
    if (phase != IDLE && phase != CALLS_TO_FAIL && phase != LISTENS_TO_FAIL) {
        report_failure(self, event, cartridge_listens(phase));
    }
}

static void abandon(void *state)
{
    stand_in_t *self = state;
    irr_kiss_talk_t *talk = &self->talk;
    self->queued = 0;
    self->exchange.undelivered = 0;
    if (is_finishing(self)) {
        self->was_abandoned = true;
        return;
    }
    /* A caller that is paused after its handshake must not get its close through. */
    if (!irr_kiss_talk_is_busy(talk) || self->phase == CALLS_HELD) {
        self->owes_answer |= !cartridge_listens(self->phase) && talk->task == IRR_KISS_ANSWERING;
        irr_kiss_talk_stop(talk);
    }
    begin_failing(self);
    start_next_task(self);
}

/* ---- Events ---- */

static void take_handshake(stand_in_t *self)
{
    if (self->phase == IDLE) {
        begin(self, CALLS, self->talk.call_ns);
    } else if (self->phase == CALLS_TO_FINISH && self->talk.task == IRR_KISS_ANSWERING) {
        self->certain = true; /* the menu does not look at what follows its last answer */
    } else if (self->phase == LISTENS_ONCE_FOUND) {
        self->phase = LISTENS;
    } else if (self->phase == LISTENS_TO_FAIL && self->talk.task == IRR_KISS_ANSWERING) {
        self->phase = IDLE;
    }
}

static void handle(stand_in_t *self, irr_kiss_talk_event_t event)
{
    if (event == IRR_KISS_TALK_NOTHING) {
        return;
    }
    if (event == IRR_KISS_TALK_HANDSHAKE_DONE) {
        take_handshake(self);
    } else if (event == IRR_KISS_TALK_PRESENT) {
        note_held(self);
    } else if (event == IRR_KISS_TALK_HEARD && cartridge_listens(self->phase)) {
        take_answer(self, &self->talk.heard);
    } else if (event == IRR_KISS_TALK_HEARD) {
        take_request(self, &self->talk.heard);
    } else if (event != IRR_KISS_TALK_ENDED) {
        take_failed_task(self, event);
    }
    start_next_task(self);
}

static void light(void *state, bool on)
{
    handle(state, irr_kiss_talk_light(&((stand_in_t *)state)->talk, on));
}

static void wake(void *state)
{
    handle(state, irr_kiss_talk_wake(&((stand_in_t *)state)->talk));
}

static void reached(void *state, uint8_t tag)
{
    handle(state, irr_kiss_talk_reached(&((stand_in_t *)state)->talk, tag));
}

static void missed(void *state)
{
    handle(state, irr_kiss_talk_missed(&((stand_in_t *)state)->talk));
}

static void message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    irr_kiss_message_t message;
    if (!irr_kiss_request_from_wire(data, size, &message)) {
        if (irr_kiss_exchange_receive(&self->exchange, data, size, &message) &&
            self->phase == CALLS_AND_WAITS) {
            self->answer = message;
            self->phase = CALLS;
        }
    } else if (self->queued == MAX_QUEUED) {
        irr_port_fail(self->exchange.port,
                      "Requests came faster than the cartridge could obey them.");
    } else if (self->phase >= CALLS && self->phase <= CALLS_HELD) {
        irr_port_fail(self->exchange.port, IRR_KISS_BOTH_SEND);
    } else {
        self->queue[(self->first + self->queued++) % MAX_QUEUED] =
            (queued_t){message, data[0] == IRR_KISS_WIRE_ONE_WAY};
    }
    start_next_task(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    self->phase = self->phase == CALLS_HELD ? CALLS_TO_FINISH : LISTENS_TO_FINISH;
    irr_port_pace(self->exchange.port, IRR_PACE_NORMAL);
    start_next_task(self);
}

static void start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->exchange.port = self->talk.port = port;
    start_next_task(self);
}

const irr_stand_in_class_t irr_kiss_stand_in = {
    .state_size = sizeof(stand_in_t),
    .start = start,
    .light = light,
    .wake = wake,
    .reached = reached,
    .missed = missed,
    .message = message,
    .commit = commit,
    .abandon = abandon,
    .guard_size = sizeof(irr_kiss_guard_t),
    .guard_incoming = irr_kiss_guard_incoming,
    .guard_outgoing = irr_kiss_guard_outgoing,
    .referee_size = sizeof(irr_kiss_referee_t),
    .referee = irr_kiss_referee,
};
