/* Plays the distant cartridge, message by message.
 *
 * Beside the caller it answers whatever is certain, so a file's blocks follow each other without a
 * wait. Beside the listener it replays the requests in order. Both are held before the last step of
 * a known conversation, and what follows the commit is played on each side without the other.
 */
#include "proto/protocols/gb_kiss/stand_in.h"

#include "proto/protocols/gb_kiss/exchange.h"
#include "proto/protocols/gb_kiss/guard.h"
#include "proto/protocols/gb_kiss/message.h"
#include "proto/protocols/gb_kiss/referee.h"
#include "proto/protocols/gb_kiss/talk.h"

#include <string.h>

/* A cartridge pauses for 250 ms when it redraws its screen. */
#define BRIEF_PATIENCE_NS IRR_SECOND
#define PATIENCE_NS (5 * IRR_SECOND)
#define MAX_QUEUED (IRR_KISS_WINDOW + 4)

typedef enum {
    IDLE,
    /* Our cartridge calls. */
    CALLED,
    WAITING,
    HOLDING,
    FINISHING_CALLED,
    SPOILING, /* make its requests fail */
    /* Our cartridge listens. */
    DIALLING, /* or will, once its player has chosen to receive */
    CALLING,
    AWAITING_COMMIT,
    FINISHING_CALL,
    DISMISSING,
} phase_t;

typedef struct {
    irr_kiss_message_t request;
    bool settled;
} queued_t;

typedef struct {
    irr_kiss_end_t end;
    irr_kiss_talk_t talk;
    phase_t phase;
    bool owes_answer; /* our cartridge waits for it */
    irr_kiss_message_t answer;
    queued_t queue[MAX_QUEUED]; /* the first stays until it is carried out */
    size_t first, queued;
    size_t endings; /* how many have been carried out */
} stand_in_t;

/* ---- Choosing the next task ---- */

static void begin(stand_in_t *self, phase_t phase, int64_t time_ns)
{
    self->phase = phase;
    self->end.conversation = (irr_kiss_conversation_t){0};
    self->endings = 0;
    irr_port_began(self->end.port, time_ns);
}

/* Only in a known conversation is it known that no player is being asked something. */
static int64_t patience_ns(const stand_in_t *self)
{
    irr_kiss_stage_t stage = self->end.conversation.stage;
    return stage == IRR_KISS_UNKNOWN || stage == IRR_KISS_FOUND ? IRR_NO_LIMIT : PATIENCE_NS;
}

static void answer(stand_in_t *self)
{
    uint8_t frames[IRR_KISS_MAX_FRAMES];
    size_t size = irr_kiss_to_frames(&self->answer, irr_kiss_answer_shape(self->end.asked), frames);
    self->owes_answer = false;
    irr_kiss_talk_send(&self->talk, BRIEF_PATIENCE_NS, frames, self->phase == SPOILING ? 0 : size);
}

/* At registers with a wrong checksum a listener reports failure, and deletes a partial file. */
static void dismiss(stand_in_t *self)
{
    irr_kiss_message_t close = irr_kiss_registers(0, IRR_KISS_CLOSE, 0, 0, 0);
    uint8_t frames[IRR_KISS_MAX_FRAMES];
    size_t size = irr_kiss_to_frames(&close, irr_kiss_request_shape(close.registers), frames);
    frames[size - 1]++;
    irr_kiss_talk_send(&self->talk, BRIEF_PATIENCE_NS, frames, size);
}

static void proceed_as_listener(stand_in_t *self)
{
    irr_kiss_talk_t *talk = &self->talk;
    if (self->phase == WAITING || (self->phase == HOLDING && self->owes_answer)) {
        irr_kiss_talk_rest(talk);
    } else if (self->owes_answer) {
        answer(self);
    } else if (self->phase == SPOILING) {
        irr_kiss_talk_spoil(talk, BRIEF_PATIENCE_NS);
    } else if (self->phase == HOLDING ||
               (self->phase == CALLED && self->end.undelivered >= IRR_KISS_WINDOW)) {
        irr_kiss_talk_hold(talk, patience_ns(self));
    } else {
        irr_kiss_talk_listen(talk, patience_ns(self));
    }
}

static void proceed_as_caller(stand_in_t *self)
{
    irr_kiss_talk_t *talk = &self->talk;
    irr_kiss_message_t ending;
    if (self->phase == DISMISSING) {
        dismiss(self);
    } else if (self->phase == FINISHING_CALL) {
        irr_kiss_ending(&self->end.conversation, self->endings, &ending);
        irr_kiss_talk_call(talk, PATIENCE_NS, &ending);
    } else if (self->phase != AWAITING_COMMIT && self->queued > 0) {
        irr_kiss_talk_call(talk, self->phase == DIALLING ? IRR_NO_LIMIT : PATIENCE_NS,
                           &self->queue[self->first].request);
    } else {
        irr_kiss_talk_rest(talk);
    }
}

static void proceed(stand_in_t *self)
{
    irr_kiss_talk_t *talk = &self->talk;
    if (irr_kiss_talk_is_busy(talk) || talk->task >= IRR_KISS_ANSWERING) {
        return;
    }
    if (self->phase == IDLE && self->queued > 0) {
        begin(self, DIALLING, self->end.port->now_ns);
    }
    if (self->phase >= DIALLING) {
        proceed_as_caller(self);
    } else if (self->phase != IDLE) {
        proceed_as_listener(self);
    } else if (self->end.port->has_partner) {
        irr_kiss_talk_listen(talk, IRR_NO_LIMIT);
    } else {
        irr_kiss_talk_rest(talk);
    }
}

/* ---- What our cartridge says ---- */

static void finish(stand_in_t *self)
{
    const irr_kiss_conversation_t *conversation = &self->end.conversation;
    char title[IRR_KISS_TITLE_TEXT_BYTES];
    irr_kiss_title(conversation->key, conversation->key_size, title);
    if (conversation->size > 0) {
        irr_port_say(self->end.port, "%s the file %s.",
                     self->phase == FINISHING_CALLED ? "Sent" : "Received", title);
    } else {
        irr_port_say(self->end.port, "The exchange in %s went through.",
                     irr_kiss_program_name(conversation));
    }
    self->phase = IDLE;
    irr_port_committed(self->end.port);
}

static void take_request(stand_in_t *self, const irr_kiss_message_t *request)
{
    static const phase_t phases[] = {[IRR_KISS_GO_ON] = CALLED,
                                     [IRR_KISS_WAIT] = WAITING,
                                     [IRR_KISS_READY] = HOLDING,
                                     [IRR_KISS_OVER] = IDLE};
    self->owes_answer = irr_kiss_is_answered(request->registers);
    if (self->phase == CALLED) {
        self->phase = phases[irr_kiss_end_call(&self->end, request, &self->answer)];
    } else if (self->phase == FINISHING_CALLED && self->owes_answer) {
        irr_port_gave_up(self->end.port);
        self->phase = SPOILING;
    } else if (self->phase == FINISHING_CALLED &&
               request->registers[IRR_KISS_A] == IRR_KISS_CLOSE) {
        finish(self);
    }
}

static void take_answer(stand_in_t *self, const irr_kiss_message_t *heard)
{
    irr_kiss_message_t ending;
    if (self->phase == CALLING) {
        const queued_t *done = &self->queue[self->first];
        self->first = (self->first + 1) % MAX_QUEUED;
        self->queued--;
        irr_kiss_next_t next = irr_kiss_end_serve(&self->end, &done->request, done->settled, heard);
        self->phase = next == IRR_KISS_READY  ? AWAITING_COMMIT
                      : next == IRR_KISS_OVER ? IDLE
                                              : CALLING;
    } else if (self->phase == FINISHING_CALL &&
               !irr_kiss_ending(&self->end.conversation, ++self->endings, &ending)) {
        finish(self);
    }
}

/* ---- Failing ---- */

static void wind_down(stand_in_t *self)
{
    if (self->phase == DIALLING) {
        self->phase = IDLE;
    } else if (self->phase != IDLE) {
        self->phase = self->phase < DIALLING ? SPOILING : DISMISSING;
    }
}

static void take_trouble(stand_in_t *self, irr_kiss_talk_event_t event)
{
    phase_t phase = self->phase;
    irr_port_t *port = self->end.port;
    if (event == IRR_KISS_TALK_CALLING && phase == IDLE) {
        return;
    }
    irr_kiss_talk_rest(&self->talk);
    self->owes_answer = false;
    /* A cartridge that is quiet or has begun anew needs no leading out. */
    if (event == IRR_KISS_TALK_BROKEN) {
        wind_down(self);
    } else {
        self->phase = event == IRR_KISS_TALK_CALLING && phase >= DIALLING ? SPOILING : IDLE;
    }
    if (phase == FINISHING_CALLED || phase == FINISHING_CALL) {
        irr_port_gave_up(port);
    } else if (phase == IDLE || phase == SPOILING || phase == DISMISSING) {
        return;
    } else if (event == IRR_KISS_TALK_BROKEN) {
        irr_port_fail(port, "One cartridge's signal was damaged. Try again.");
    } else if (event == IRR_KISS_TALK_CALLING && phase >= DIALLING) {
        irr_port_fail(port, IRR_KISS_BOTH_SEND);
    } else {
        irr_port_fail(port, "One cartridge stopped in the middle of the exchange.");
    }
}

static void abandon(void *state)
{
    stand_in_t *self = state;
    self->queued = 0;
    self->end.undelivered = 0;
    if (self->phase == FINISHING_CALLED || self->phase == FINISHING_CALL) {
        return;
    }
    if (!irr_kiss_talk_is_busy(&self->talk)) {
        self->owes_answer |= self->phase < DIALLING && self->talk.task == IRR_KISS_ANSWERING;
        irr_kiss_talk_rest(&self->talk);
    }
    wind_down(self);
    proceed(self);
}

/* ---- Events ---- */

static void take_handshake(stand_in_t *self)
{
    if (self->phase == IDLE) {
        begin(self, CALLED, self->talk.call_ns);
    } else if (self->phase == DIALLING) {
        self->phase = CALLING;
    } else if (self->phase == DISMISSING && self->talk.task == IRR_KISS_ANSWERING) {
        self->phase = IDLE;
    }
}

static void handle(stand_in_t *self, irr_kiss_talk_event_t event)
{
    if (event == IRR_KISS_TALK_NOTHING) {
        return;
    }
    if (event == IRR_KISS_TALK_SHAKEN) {
        take_handshake(self);
    } else if (event == IRR_KISS_TALK_HEARD) {
        (self->phase < DIALLING ? take_request : take_answer)(self, &self->talk.heard);
    } else if (event != IRR_KISS_TALK_ENDED) {
        take_trouble(self, event);
    }
    proceed(self);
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
        if (irr_kiss_end_receive(&self->end, data, size, &message) && self->phase == WAITING) {
            self->answer = message;
            self->phase = CALLED;
        }
    } else if (self->queued == MAX_QUEUED) {
        irr_port_fail(self->end.port, "Requests came faster than the cartridge could obey them.");
    } else if (self->phase >= CALLED && self->phase <= HOLDING) {
        irr_port_fail(self->end.port, IRR_KISS_BOTH_SEND);
    } else {
        self->queue[(self->first + self->queued++) % MAX_QUEUED] =
            (queued_t){message, data[0] == IRR_KISS_WIRE_SETTLED};
    }
    proceed(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    self->phase = self->phase == HOLDING ? FINISHING_CALLED : FINISHING_CALL;
    proceed(self);
}

static void start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->end.port = self->talk.port = port;
    proceed(self);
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
