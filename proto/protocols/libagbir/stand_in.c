/* Plays the distant console to ours. Either may call, and either may send packets.
 *
 * What our console sends becomes an offer to the partner, whose stand-in plays it to its own
 * console until that answers, and returns the result. A console that can pause is paused until
 * the partner's status arrives. One that cannot is answered at once, and if its packet then cannot
 * be delivered, the exchange fails for both users.
 */
#include "proto/protocols/libagbir/stand_in.h"

#include "proto/protocols/libagbir/message.h"
#include "proto/protocols/libagbir/reader.h"

#define MAX_OFFERS 64 /* without a result, each way */
#define MAX_TRIES 3   /* of an acknowledged packet that the console takes for damaged */
/* An emulated adapter looks a scanline ahead, and misses light that begins sooner than that. */
#define MARGIN_NS (100 * IRR_US)
#define EXCHANGE_GAP_NS (250 * IRR_MS) /* this much quiet ends an exchange */

typedef struct {
    irr_port_t *port;
    irr_agbir_coding_t coding;
    irr_agbir_reader_t reader;
    int64_t dark_ns; /* when the latest burst, the console's or ours, ends */

    /* Offers to the partner. The counts wrap. */
    uint8_t offered, resolved;
    bool is_packet[MAX_OFFERS]; /* by number */
    bool waiting;               /* the console is paused for the last one's status */
    uint8_t speed;              /* of the console's last burst */
    uint8_t late_status;        /* an error that came too late for its packet */

    /* Offers from the partner. */
    irr_agbir_offer_t inbox[MAX_OFFERS];
    uint8_t received, results;
    int64_t first_try_ns; /* of the oldest, or IRR_NEVER */
    int64_t reply_by_ns;  /* IRR_NEVER unless the console's answer to it is awaited */
    unsigned errors;

    bool exchanging;
    bool sent_idle, partner_idle;
} stand_in_t;

static void send_message(stand_in_t *self, const irr_agbir_message_t *message)
{
    uint8_t bytes[IRR_AGBIR_MAX_MESSAGE_BYTES];
    irr_port_send(self->port, bytes, irr_agbir_message_write(message, bytes));
}

static void note_activity(stand_in_t *self, int64_t time_ns)
{
    irr_port_began(self->port, time_ns);
    self->exchanging = true;
    self->sent_idle = false;
}

/* ---- Light for our console ---- */

/* Plays a burst once the console can see again. */
static void play(stand_in_t *self, const irr_agbir_burst_t *burst)
{
    int64_t start_ns = MARGIN_NS + irr_max(self->dark_ns + IRR_AGBIR_TURNAROUND_NS,
                                           self->port->now_ns + self->port->reaction_ns);
    irr_port_timed(self->port, IRR_STEP_AT, start_ns);
    irrelay_edge_t edges[IRR_AGBIR_WORD_EDGES];
    irr_train_t train = {edges, IRR_COUNT(edges), .now_ns = start_ns};
    if (burst->count == 0) {
        irr_agbir_encode(&self->coding, &train, burst);
        irr_port_train(self->port, edges, train.count, train.now_ns);
    }
    for (size_t i = 0; i < burst->count; i++) {
        train.count = 0;
        irr_agbir_encode_word(&self->coding, &train, burst->speed, burst->words[i]);
        irr_port_train(self->port, edges, train.count, train.now_ns);
    }
    self->dark_ns = train.now_ns;
}

static void play_status(stand_in_t *self, irr_agbir_status_t status)
{
    if (status != IRR_AGBIR_NO_STATUS) {
        play(self, &(irr_agbir_burst_t){self->speed, 1, {self->coding.statuses[status]}});
    }
}

/* ---- From our console to the partner ---- */

static uint8_t offers_without_result(const stand_in_t *self)
{
    return (uint8_t)(self->offered - self->resolved);
}

static void offer(stand_in_t *self, const irr_agbir_burst_t *burst, int64_t pause_ns)
{
    uint16_t pause_us = (uint16_t)irr_max(0, irr_min(pause_ns / IRR_US, UINT16_MAX));
    self->is_packet[self->offered++ % MAX_OFFERS] = burst->count > 0;
    self->partner_idle = false;
    send_message(self, &(irr_agbir_message_t){IRR_AGBIR_OFFER, {*burst, self->waiting, pause_us}});
}

/* The status of a packet that cannot wait for the partner's. */
static irr_agbir_status_t local_status(stand_in_t *self, const irr_agbir_burst_t *packet)
{
    irr_agbir_status_t status = irr_agbir_check(&self->coding, packet);
    if (status != IRR_AGBIR_CODE_ERR && packet->count - 2 > self->coding.max_halfwords) {
        status = IRR_AGBIR_BYTES_ERR;
    }
    if (status == IRR_AGBIR_NORMAL) {
        status = self->late_status;
        self->late_status = IRR_AGBIR_NORMAL;
    }
    return status;
}

static void take_own_burst(stand_in_t *self, const irr_agbir_reading_t *reading, int64_t pause_ns)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    bool is_status = !reading->fault && burst->count == 1;
    /* A burst that cannot be passed on gets no answer, so the game sees its call fail. */
    if (is_status || !self->port->has_partner || offers_without_result(self) == MAX_OFFERS) {
        return;
    }
    note_activity(self, reading->start_ns);
    if (reading->fault) {
        play_status(self, IRR_AGBIR_PULSE_ERR); /* at the last speed that was sure */
        return;
    }
    self->speed = burst->speed;
    if (burst->count == 0) {
        self->late_status = IRR_AGBIR_NORMAL;
        offer(self, burst, pause_ns);
        play(self, burst);
    } else if (self->port->abilities & IRRELAY_CAN_PAUSE) {
        self->waiting = true;
        offer(self, burst, pause_ns);
    } else {
        irr_agbir_status_t status = local_status(self, burst);
        if (status == IRR_AGBIR_NORMAL) {
            offer(self, burst, pause_ns);
        }
        play_status(self, status);
    }
}

static void take_result(stand_in_t *self, irr_agbir_status_t status)
{
    if (offers_without_result(self) == 0) {
        return;
    }
    if (self->waiting && offers_without_result(self) == 1) {
        self->waiting = false;
        play_status(self, status);
    } else if (status != IRR_AGBIR_NORMAL) {
        /* The partner is about to fail the exchange. The game learns with its next packet. */
        self->late_status = status;
        return;
    }
    self->resolved++;
}

/* ---- From the partner to our console ---- */

static const irr_agbir_offer_t *oldest_offer(const stand_in_t *self)
{
    return self->received == self->results ? NULL : &self->inbox[self->results % MAX_OFFERS];
}

static void send_result(stand_in_t *self, irr_agbir_status_t status)
{
    const irr_agbir_offer_t *offer = oldest_offer(self);
    send_message(self, &(irr_agbir_message_t){IRR_AGBIR_RESULT, .status = status});
    if (status == IRR_AGBIR_NORMAL || offer->waiting) {
        self->results++;
    } else if (offer->burst.count == 0) {
        irr_port_fail(self->port, "The called console did not answer. It has to be waiting for a "
                                  "connection at the same speed.");
    } else {
        irr_port_fail(self->port,
                      "A packet that its sender was told had arrived is lost: the receiving "
                      "console answered %s. Start the transfer again.",
                      status == IRR_AGBIR_NO_STATUS ? "nothing" : irr_agbir_status_names[status]);
    }
    self->first_try_ns = self->reply_by_ns = IRR_NEVER;
    self->errors = 0;
    self->sent_idle = false;
}

/* Returns false if the burst is no answer to what we played. */
static bool take_answer(stand_in_t *self, const irr_agbir_reading_t *reading)
{
    const irr_agbir_offer_t *offer = oldest_offer(self);
    const irr_agbir_burst_t *burst = &reading->burst;
    bool awaited = self->reply_by_ns != IRR_NEVER;
    self->reply_by_ns = IRR_NEVER;
    if (!awaited || reading->fault || burst->count != (offer->burst.count > 0 ? 1 : 0)) {
        return false;
    }
    irr_agbir_status_t status =
        burst->count ? irr_agbir_status_of(&self->coding, burst->words[0]) : IRR_AGBIR_NORMAL;
    bool damaged = status == IRR_AGBIR_PULSE_ERR || status == IRR_AGBIR_SUM_ERR;
    self->speed = burst->speed;
    if (offer->waiting || !damaged || ++self->errors == MAX_TRIES) {
        send_result(self, status);
    }
    return true;
}

/* Plays the oldest offer if it is time. Returns when to come back. */
static int64_t play_oldest_offer(stand_in_t *self)
{
    int64_t now_ns = self->port->now_ns;
    const irr_agbir_offer_t *offer = oldest_offer(self);
    if (self->reply_by_ns != IRR_NEVER && now_ns < self->reply_by_ns) {
        return self->reply_by_ns;
    }
    self->reply_by_ns = IRR_NEVER;
    bool tried = self->first_try_ns != IRR_NEVER;
    if (tried && now_ns - self->first_try_ns >= self->coding.delivery_limit_ns) {
        send_result(self, IRR_AGBIR_NO_STATUS);
        return now_ns + 1;
    }
    /* Face to face our console would have had the sender's pause to get ready. One that was not
     * ready may be waking its adapter. */
    int64_t pause_ns = tried ? IRR_AGBIR_WAKE_NS : offer->pause_us * IRR_US;
    int64_t due_ns = self->dark_ns + irr_min(pause_ns, self->coding.idle_ns);
    if (now_ns < due_ns) {
        return due_ns;
    }
    self->first_try_ns = irr_min(self->first_try_ns, now_ns);
    note_activity(self, now_ns);
    play(self, &offer->burst);
    self->reply_by_ns = self->dark_ns + self->coding.reply_limit_ns + self->port->reaction_ns;
    return self->reply_by_ns;
}

/* ---- Time ---- */

/* Nothing is under way here. A console that has fallen quiet may be listening, with a time limit
 * that the network would overrun, so it is paused until the partner's has fallen quiet too. */
static int64_t wait_while_idle(stand_in_t *self, bool *pause)
{
    int64_t now_ns = self->port->now_ns;
    if (!self->exchanging) {
        return IRR_NEVER;
    }
    if (now_ns < self->dark_ns + self->coding.idle_ns) {
        return self->dark_ns + self->coding.idle_ns;
    }
    if (!self->sent_idle) {
        self->sent_idle = true;
        send_message(self, &(irr_agbir_message_t){IRR_AGBIR_IDLE, .results = self->results});
    }
    if (!self->partner_idle || offers_without_result(self) > 0) {
        *pause = true;
        return IRR_NEVER;
    }
    if (now_ns < self->dark_ns + EXCHANGE_GAP_NS) {
        return self->dark_ns + EXCHANGE_GAP_NS;
    }
    self->exchanging = false;
    irr_port_committed(self->port);
    return IRR_NEVER;
}

static void schedule_next_step(stand_in_t *self)
{
    /* Both consoles sent at once and both are paused. Neither would have heard the other. */
    if (self->waiting && oldest_offer(self) && oldest_offer(self)->waiting) {
        send_result(self, IRR_AGBIR_NO_STATUS);
    }
    bool pause = self->waiting;
    int64_t wake_ns = irr_agbir_reader_next_ns(&self->reader, &self->coding, self->port->now_ns);
    if (wake_ns == IRR_NEVER && !pause) {
        wake_ns = oldest_offer(self) ? play_oldest_offer(self) : wait_while_idle(self, &pause);
    }
    irr_port_wake_at(self->port, wake_ns);
    irr_port_pace(self->port, pause ? IRR_PACE_PAUSED : IRR_PACE_NORMAL);
}

static void poll_console(stand_in_t *self)
{
    irr_agbir_reading_t reading;
    if (irr_agbir_reader_poll(&self->reader, &self->coding, self->port->now_ns, &reading)) {
        int64_t pause_ns = reading.start_ns - self->dark_ns;
        /* Its last cells may have been dark. */
        int64_t cell_ns = irr_agbir_cell_ns(reading.burst.speed);
        self->dark_ns = reading.last_rise_ns + self->coding.group_cells * cell_ns;
        if (!take_answer(self, &reading)) {
            take_own_burst(self, &reading, pause_ns);
        }
    }
}

/* ---- The class ---- */

static void on_light(void *state, bool on)
{
    stand_in_t *self = state;
    if (!on || self->waiting) {
        return;
    }
    poll_console(self);
    if (self->reader.pulses == 0 && self->port->now_ns < self->dark_ns) {
        /* It talks while we do, so it has not heard us. */
        irr_port_clear(self->port);
        self->dark_ns = self->port->now_ns;
        self->reply_by_ns = IRR_NEVER;
    }
    irr_agbir_reader_rise(&self->reader, &self->coding, self->port->now_ns);
    schedule_next_step(self);
}

static void on_wake(void *state)
{
    poll_console(state);
    schedule_next_step(state);
}

static void on_message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    irr_agbir_message_t message;
    bool full = (uint8_t)(self->received - self->results) == MAX_OFFERS;
    if (!irr_agbir_message_read(&message, data, size) ||
        (message.type == IRR_AGBIR_OFFER && full)) {
        irr_port_fail(self->port, "The stand-ins do not understand each other.");
        return;
    }
    if (message.type == IRR_AGBIR_OFFER) {
        self->inbox[self->received++ % MAX_OFFERS] = message.offer;
        self->partner_idle = false;
        note_activity(self, self->port->now_ns);
    } else if (message.type == IRR_AGBIR_RESULT) {
        take_result(self, message.status);
    } else if (message.type == IRR_AGBIR_IDLE) {
        self->partner_idle = message.results == self->offered;
    }
    schedule_next_step(self);
}

static void report_losses(stand_in_t *self)
{
    unsigned sent = 0, received = 0;
    for (uint8_t i = self->resolved; i != (uint8_t)(self->offered - self->waiting); i++) {
        sent += self->is_packet[i % MAX_OFFERS];
    }
    for (uint8_t i = self->results; i != self->received; i++) {
        const irr_agbir_offer_t *offer = &self->inbox[i % MAX_OFFERS];
        received += offer->burst.count > 0 && !offer->waiting;
    }
    if (sent > 0) {
        irr_port_say(self->port, "Your game counts %u packet%s as sent that may not have arrived.",
                     sent, sent == 1 ? "" : "s");
    }
    if (received > 0) {
        irr_port_say(self->port, "Your game did not get %u packet%s that the other counts as sent.",
                     received, received == 1 ? "" : "s");
    }
    if (offers_without_result(self) > self->waiting && self->late_status == IRR_AGBIR_NORMAL) {
        self->late_status = IRR_AGBIR_NO_STATUS;
    }
}

static void reset_exchange(stand_in_t *self)
{
    self->offered = self->resolved = self->received = self->results = 0;
    self->first_try_ns = self->reply_by_ns = IRR_NEVER;
    self->errors = 0;
    self->waiting = self->exchanging = false;
    self->sent_idle = self->partner_idle = true;
}

static void on_abandon(void *state)
{
    report_losses(state);
    reset_exchange(state);
    schedule_next_step(state);
}

static void on_start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->port = port;
    self->coding = irr_agbir_coding(port->profile);
    self->dark_ns = port->now_ns;
    reset_exchange(self);
}

const irr_stand_in_class_t irr_agbir_stand_in = {
    .state_size = sizeof(stand_in_t),
    .start = on_start,
    .light = on_light,
    .wake = on_wake,
    .message = on_message,
    .abandon = on_abandon,
};
