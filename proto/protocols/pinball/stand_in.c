/* A console whose call is answered sends its scores, and wants the partner's straight after.
 *
 * One that can pause is answered at once, and paused after its block. One that cannot is left to go
 * on calling until both sides are ready. If the partner's scores are late even then, it is given
 * fillers: scores too low for its table, sent as slowly as it allows. Each takes the place of one
 * of the partner's five red scores, of which the game seldom needs all.
 */
#include "proto/protocols/pinball/stand_in.h"

#include "proto/protocols/pinball/message.h"
#include "proto/protocols/pinball/reader.h"

#include <string.h>

#define CALL_TOLERANCE_NS (30 * IRR_US)
#define BEFORE_ANSWER_NS (200 * IRR_US) /* of a reply or a status */
/* A console calls at least every 12 video frames, for 3 s. */
#define CALLS_OVER_NS (450 * IRR_MS)
#define BLOCK_PULSES \
    (2 * IRR_PINBALL_FRAME_PULSES(2) + IRR_PINBALL_FRAME_PULSES(sizeof(irr_pinball_scores_t)))
#define STATUS_WAIT_NS (10 * IRR_MS)

#define TRY_AGAIN " Both choose SEND to try again."

typedef enum {
    IDLE,
    LETTING_CALLS_PASS, /* until both sides are ready */
    AWAITING_CALL,
    READING,
    PAUSED,
    FILLING,
    GIVING,
} phase_t;

/* The tags of REPORT steps. */
enum {
    CALL_ANSWERED,
    BLOCK_OVER,
    FILLER_ENDING,
    SCORES_SENT,
};

typedef struct {
    irr_port_t *port;
    irr_pinball_reader_t reader;
    struct exchange {
        phase_t phase;
        bool is_committed, has_ours, has_theirs;
        bool expects_status;
        int fillers;
        uint16_t sum; /* of what has been queued of our block */
        irr_pinball_scores_t ours, theirs;
    } exchange;
} stand_in_t;

/* ---- Light ---- */

#define TRAIN(name, bytes)                                            \
    irrelay_edge_t name##_edges[2 * IRR_PINBALL_FRAME_PULSES(bytes)]; \
    irr_train_t name = {name##_edges, IRR_COUNT(name##_edges)}

static void queue(irr_port_t *port, irr_train_t *train)
{
    irr_port_train(port, train->edges, train->count, train->now_ns);
    train->count = 0;
}

static void queue_frame(irr_port_t *port, const uint8_t *bytes, size_t size, int64_t one_ns)
{
    TRAIN(train, 2);
    irr_pinball_encode_frame(&train, bytes, size, one_ns);
    queue(port, &train);
}

static void queue_data(stand_in_t *self, const void *bytes, size_t size, int64_t one_ns)
{
    TRAIN(train, sizeof(irr_pinball_score_t));
    irr_pinball_encode_bytes(&train, bytes, size, one_ns);
    queue(self->port, &train);
    self->exchange.sum += irr_pinball_sum(bytes, size);
}

/* All that comes between the console's block and the data of ours. */
static void queue_status_and_header(stand_in_t *self, int64_t one_ns)
{
    static const uint8_t header[] = {IRR_PINBALL_BLOCK_MARK, sizeof(irr_pinball_scores_t)};
    irr_port_timed(self->port, IRR_STEP_OFF, BEFORE_ANSWER_NS);
    queue_frame(self->port, (uint8_t[]){IRR_PINBALL_STATUS_GOOD}, 1, one_ns);
    queue_frame(self->port, header, sizeof header, one_ns);
    TRAIN(train, 0);
    irr_pinball_encode_lead(&train);
    queue(self->port, &train);
    self->exchange.sum = irr_pinball_sum(header, sizeof header);
}

/* The reply and the status are due sooner than a dongle's host can react, so they are queued ahead.
 * The slow header after them gives the host the time to queue more. */
static void answer_next_call(stand_in_t *self)
{
    irr_port_t *port = self->port;
    irr_port_interval(port, IRR_PINBALL_CALL_PERIOD_NS - CALL_TOLERANCE_NS,
                      IRR_PINBALL_CALL_PERIOD_NS + CALL_TOLERANCE_NS);
    irr_port_timed(port, IRR_STEP_WAIT_PATTERN, IRR_NO_LIMIT);
    irr_port_timed(port, IRR_STEP_WAIT_DARK, IRR_PINBALL_MAX_WAIT_NS);
    irr_port_timed(port, IRR_STEP_OFF, BEFORE_ANSWER_NS);
    TRAIN(train, 0);
    irr_pinball_encode_reply(&train);
    queue(port, &train);
    irr_port_report(port, CALL_ANSWERED);
    irr_port_step(port, (irr_step_t){.kind = IRR_STEP_WAIT_PULSES,
                                     .count = BLOCK_PULSES,
                                     .ns = IRR_PINBALL_MAX_WAIT_NS});
    irr_port_report(port, BLOCK_OVER);
    if (!irr_port_can_pause(port)) {
        queue_status_and_header(self, IRR_PINBALL_SLOW_ONE_NS);
    }
}

static void queue_filler(stand_in_t *self)
{
    irr_pinball_score_t filler = irr_pinball_filler(self->exchange.ours.red);
    const uint8_t *bytes = (const uint8_t *)&filler;
    queue_data(self, bytes, sizeof filler - 1, IRR_PINBALL_SLOW_ONE_NS);
    irr_port_report(self->port, FILLER_ENDING);
    queue_data(self, bytes + sizeof filler - 1, 1, IRR_PINBALL_SLOW_ONE_NS);
    self->exchange.fillers++;
}

/* Queues the rest of our block. After fillers, the red scores that the game will keep go first. */
static void queue_scores(stand_in_t *self)
{
    const struct exchange *exchange = &self->exchange;
    irr_pinball_score_t red[IRR_PINBALL_TABLE_SCORES] = {0};
    if (exchange->fillers > 0) {
        irr_pinball_new_scores(exchange->ours.red, exchange->theirs.red, red);
    } else {
        memcpy(red, exchange->theirs.red, sizeof red);
    }
    for (int i = 0; i < IRR_PINBALL_TABLE_SCORES - exchange->fillers; i++) {
        queue_data(self, &red[i], sizeof red[i], IRR_PINBALL_ONE_NS);
    }
    for (int i = 0; i < IRR_PINBALL_TABLE_SCORES; i++) {
        queue_data(self, &exchange->theirs.blue[i], sizeof red[i], IRR_PINBALL_ONE_NS);
    }
    TRAIN(train, 0);
    irr_pinball_encode_stop(&train);
    queue(self->port, &train);
    uint8_t sum[] = {exchange->sum & 0xFF, exchange->sum >> 8};
    irr_pinball_encode_lead(&train);
    queue(self->port, &train);
    queue_data(self, sum, sizeof sum, IRR_PINBALL_ONE_NS);
    irr_port_report(self->port, SCORES_SENT); /* before the stop pulse, which the status follows */
    irr_pinball_encode_stop(&train);
    queue(self->port, &train);
}

/* ---- The exchange ---- */

static void hear(void *user, const irr_unit_t *unit);

static void reset_reader(stand_in_t *self)
{
    irr_pinball_reader_init(&self->reader, 0, (irr_unit_sink_t){hear, self});
}

/* A console that is left in the dark goes back to its menu, and saves nothing. */
static void become_idle(stand_in_t *self)
{
    irr_port_clear(self->port);
    irr_port_wake_at(self->port, IRR_NEVER);
    irr_port_pace(self->port, IRR_PACE_NORMAL);
    self->exchange = (struct exchange){IDLE};
    reset_reader(self);
    if (irr_port_can_pause(self->port) && self->port->has_partner) {
        answer_next_call(self);
    }
}

static void fail(stand_in_t *self, const char *sentence)
{
    irr_port_fail(self->port, "%s", sentence);
    self->exchange.phase = IDLE;
}

static void begin(stand_in_t *self)
{
    irr_port_began(self->port, self->port->now_ns);
    irr_port_send(self->port, (uint8_t[]){IRR_PINBALL_MESSAGE_HERE}, 1);
}

static void finish(stand_in_t *self)
{
    const struct exchange *exchange = &self->exchange;
    irr_pinball_score_t added[IRR_PINBALL_TABLE_SCORES];
    int left_out = irr_pinball_new_scores(exchange->ours.red, exchange->theirs.red, added) -
                   (IRR_PINBALL_TABLE_SCORES - exchange->fillers);
    if (left_out > 0) {
        irr_port_say(self->port,
                     "Your game has your partner's high scores, except %d of the red table that "
                     "came too late. Both choose SEND again to add the rest.",
                     left_out);
    } else {
        irr_port_say(self->port, "Your game has your partner's high scores.");
    }
    irr_port_finished(self->port, "Only one of the two games got the other's scores." TRY_AGAIN);
    become_idle(self);
}

/* Gives the console whatever there is to give, once the status and the header are queued. */
static void continue_block(stand_in_t *self)
{
    if (self->exchange.has_theirs) {
        self->exchange.phase = GIVING;
        queue_scores(self);
    } else if (self->exchange.fillers < IRR_PINBALL_TABLE_SCORES) {
        self->exchange.phase = FILLING;
        queue_filler(self);
    } else {
        fail(self, "The scores came too late for a console that cannot pause." TRY_AGAIN);
    }
}

static void resume_if_possible(stand_in_t *self)
{
    if (self->exchange.phase == PAUSED && self->exchange.is_committed &&
        self->exchange.has_theirs) {
        irr_port_pace(self->port, IRR_PACE_HURRIED);
        queue_status_and_header(self, IRR_PINBALL_ONE_NS);
        continue_block(self);
    }
}

static void end_console_block(stand_in_t *self)
{
    if (!self->exchange.has_ours) {
        fail(self, "One console's scores were damaged on their way out." TRY_AGAIN);
        return;
    }
    irr_pinball_send_scores(self->port, &self->exchange.ours);
    if (irr_port_can_pause(self->port)) {
        self->exchange.phase = PAUSED;
        irr_port_pace(self->port, IRR_PACE_PAUSED);
        irr_port_ready(self->port);
    } else {
        continue_block(self);
    }
}

static void hear_call(stand_in_t *self)
{
    phase_t *phase = &self->exchange.phase;
    if (*phase == IDLE && self->port->has_partner && !irr_port_can_pause(self->port)) {
        *phase = LETTING_CALLS_PASS;
        begin(self);
        irr_port_ready(self->port);
    }
    if (*phase == LETTING_CALLS_PASS || *phase == AWAITING_CALL) {
        irr_port_wake_at(self->port, self->port->now_ns + CALLS_OVER_NS);
    }
}

static void hear(void *user, const irr_unit_t *unit)
{
    stand_in_t *self = user;
    struct exchange *exchange = &self->exchange;
    if (unit->error) {
        return;
    }
    if (unit->kind == irr_pinball_kind_call) {
        hear_call(self);
    } else if (unit->kind == irr_pinball_kind_status && exchange->expects_status) {
        finish(self);
    } else if (exchange->phase == READING && unit->size == sizeof exchange->ours) {
        memcpy(&exchange->ours, unit->data, unit->size);
        exchange->has_ours = true;
    }
}

/* ---- The driver's calls ---- */

static void light(void *state, bool on)
{
    stand_in_t *self = state;
    irr_pinball_reader_edge(&self->reader, self->port->now_ns, on);
}

static void wake(void *state)
{
    stand_in_t *self = state;
    fail(self, self->exchange.expects_status
                   ? "One game did not accept the other's scores." TRY_AGAIN
                   : "One game stopped sending before the other was ready. It cannot pause, so "
                     "both have to choose SEND within three seconds.");
}

static void reached(void *state, uint8_t tag)
{
    stand_in_t *self = state;
    struct exchange *exchange = &self->exchange;
    if (tag == CALL_ANSWERED && (exchange->phase == IDLE || exchange->phase == AWAITING_CALL)) {
        if (exchange->phase == IDLE) {
            begin(self);
        }
        exchange->phase = READING;
        reset_reader(self);
        irr_port_wake_at(self->port, IRR_NEVER);
        irr_port_pace(self->port, IRR_PACE_HURRIED);
    } else if (tag == BLOCK_OVER && exchange->phase == READING) {
        end_console_block(self);
    } else if (tag == FILLER_ENDING && exchange->phase == FILLING) {
        continue_block(self);
    } else if (tag == SCORES_SENT && exchange->phase == GIVING) {
        exchange->expects_status = true;
        reset_reader(self);
        irr_port_hold_input(self->port); /* four keys reset the game before it has saved */
        irr_port_wake_at(self->port, self->port->now_ns + STATUS_WAIT_NS + self->port->reaction_ns);
    }
}

static void missed(void *state)
{
    stand_in_t *self = state;
    if (self->exchange.phase == IDLE) {
        become_idle(self);
    } else {
        fail(self, "The signal broke off at one of the consoles." TRY_AGAIN);
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    struct exchange *exchange = &self->exchange;
    if (data[0] == IRR_PINBALL_MESSAGE_HERE && exchange->phase == IDLE) {
        irr_port_say(self->port, "Your partner is sending high scores. Choose SEND now.");
    } else if (exchange->phase != GIVING &&
               irr_pinball_read_scores(data, size, &exchange->theirs)) {
        exchange->has_theirs = true;
        resume_if_possible(self);
    }
}

static void commit(void *state)
{
    stand_in_t *self = state;
    self->exchange.is_committed = true;
    if (self->exchange.phase == LETTING_CALLS_PASS) {
        self->exchange.phase = AWAITING_CALL;
        answer_next_call(self);
    }
    resume_if_possible(self);
}

/* Scores that have arrived do no harm, so a console that may finish with them does. */
static void abandon(void *state)
{
    stand_in_t *self = state;
    const struct exchange *exchange = &self->exchange;
    if (exchange->phase == IDLE || !exchange->is_committed || !exchange->has_theirs ||
        (self->port->abandon_reason == IRR_ABANDON_UNFINISHED && exchange->phase != GIVING)) {
        irr_port_gave_up(self->port);
        become_idle(self);
    }
}

static void start(void *state, irr_port_t *port)
{
    ((stand_in_t *)state)->port = port;
    become_idle(state);
}

const irr_stand_in_class_t irr_pinball_stand_in = {
    .state_size = sizeof(stand_in_t),
    .start = start,
    .light = light,
    .wake = wake,
    .reached = reached,
    .missed = missed,
    .message = message,
    .commit = commit,
    .abandon = abandon,
    .guard_incoming = irr_pinball_guard_incoming,
    .referee = irr_pinball_referee,
};
