/* The handshake, the checksums and the closing of the link are all answered here, a transfer at a
 * time. connection.c decides what the commands of each round are. */
#include "proto/protocols/pokemon_gba/stand_in.h"

#include "proto/protocols/pokemon_gba/connection.h"
#include "proto/protocols/pokemon_gba/guard.h"
#include "proto/protocols/pokemon_gba/referee.h"

#define FRAMES(count) ((count)*IRR_GEN3_FRAME_NS)

/* A parent makes a transfer in every video frame for as long as its link is open. */
#define MAX_SILENCE_NS FRAMES(30)
/* A game that opens the link this soon after closing it is changing scenes. It then has 300 video
 * frames to get the partner's player, so a console that can pause does so before they run out. */
#define MAX_SCENE_CHANGE_NS FRAMES(120)
#define RECONNECTING_BEFORE_PAUSE_NS FRAMES(180)
/* After a message, the console runs for long enough to answer it. */
#define ANSWERING_NS FRAMES(20)

typedef enum {
    PHASE_IDLE,
    PHASE_HANDSHAKE,
    PHASE_CONNECTED,
    /* Both have closed, but the games stop at different times. They get empty rounds. */
    PHASE_CLOSING,
    /* Wrong checksums lead the game to its own error screen. Nothing else would, since it waits
     * for a partner's command for ever. */
    PHASE_FAILING,
} phase_t;

typedef struct {
    irr_port_t *port;
    phase_t phase;
    uint16_t word;    /* ours, in the next transfer */
    int64_t frame_ns; /* beside a child: when the present video frame's first transfer began */

    bool is_partner_open;
    bool have_both_shaken; /* in the last transfer */
    bool is_reconnecting;
    int64_t closed_ns, opened_ns, message_ns;

    int transfer; /* the next of the round */
    bool has_sum, is_abandoned;
    uint16_t sum;
    irr_gen3_command_t own, partner; /* of the present round */
    irr_gen3_connection_t connection;
    irr_gen3_inbox_t inbox;
} stand_in_t;

static bool is_in_rounds(const stand_in_t *self)
{
    return self->phase != PHASE_IDLE && self->phase != PHASE_HANDSHAKE;
}

static void send_kind(const stand_in_t *self, irr_gen3_message_kind_t kind)
{
    irr_gen3_send(self->port, &(irr_gen3_message_t){.kind = (uint8_t)kind});
}

/* ---- The handshake ---- */

static bool is_start_waiting(const stand_in_t *self)
{
    const irr_gen3_message_t *message = irr_gen3_inbox_first(&self->inbox);
    return message && message->kind == IRR_GEN3_MESSAGE_STARTED;
}

/* Outside a connection, commands are left over from the last one. */
static void read_handshake_messages(stand_in_t *self)
{
    for (const irr_gen3_message_t *message;
         (message = irr_gen3_inbox_first(&self->inbox)) && !is_start_waiting(self);
         irr_gen3_inbox_drop_first(&self->inbox)) {
        if (message->kind != IRR_GEN3_MESSAGE_COMMAND) {
            self->is_partner_open = message->kind == IRR_GEN3_MESSAGE_OPENED;
        }
    }
    if (is_start_waiting(self) && (self->port->is_parent || self->phase != PHASE_HANDSHAKE)) {
        irr_port_fail(self->port, IRR_GEN3_CONSOLE_LEFT);
    }
}

static uint16_t handshake_word(const stand_in_t *self)
{
    if (self->phase != PHASE_HANDSHAKE || !self->is_partner_open) {
        return self->port->is_parent ? IRR_ABSENT_WORD : 0;
    }
    return self->have_both_shaken && is_start_waiting(self) ? IRR_GEN3_START : IRR_GEN3_HANDSHAKE;
}

static void open_handshake(stand_in_t *self)
{
    self->opened_ns = self->port->now_ns;
    self->is_reconnecting =
        self->phase == PHASE_CLOSING && self->opened_ns - self->closed_ns < MAX_SCENE_CHANGE_NS;
    self->phase = PHASE_HANDSHAKE;
    self->have_both_shaken = false;
    send_kind(self, IRR_GEN3_MESSAGE_OPENED);
}

static void give_up_handshake(stand_in_t *self)
{
    self->phase = PHASE_IDLE;
    self->is_reconnecting = false;
    send_kind(self, IRR_GEN3_MESSAGE_GAVE_UP);
}

static void begin_connection(stand_in_t *self)
{
    if (self->port->is_parent) {
        send_kind(self, IRR_GEN3_MESSAGE_STARTED);
    } else {
        irr_gen3_inbox_drop_first(&self->inbox);
    }
    self->phase = PHASE_CONNECTED;
    self->connection = (irr_gen3_connection_t){0};
    self->is_partner_open = self->has_sum = self->is_abandoned = false;
    self->transfer = 0;
    self->sum = IRR_GEN3_HANDSHAKE; /* the first round has this for a checksum */
}

static void take_handshake(stand_in_t *self, uint16_t console_word)
{
    uint16_t parent_word = self->port->is_parent ? console_word : self->word;
    uint16_t child_word = self->port->is_parent ? self->word : console_word;
    bool is_shaking = console_word == IRR_GEN3_HANDSHAKE ||
                      (self->port->is_parent && console_word == IRR_GEN3_START);
    if (self->phase == PHASE_IDLE) {
        if (is_shaking) {
            open_handshake(self);
        }
    } else if (!is_shaking) {
        give_up_handshake(self);
    } else if (self->have_both_shaken && parent_word == IRR_GEN3_START &&
               child_word == IRR_GEN3_HANDSHAKE) {
        begin_connection(self);
    } else {
        self->have_both_shaken = self->word == IRR_GEN3_HANDSHAKE;
    }
}

/* ---- Rounds ---- */

/* The console has stopped taking part, without closing the link. */
static void lose_console(stand_in_t *self)
{
    bool was_expected = self->phase != PHASE_CONNECTED;
    self->phase = PHASE_IDLE;
    self->is_reconnecting = false;
    if (!was_expected) {
        irr_port_fail(self->port, IRR_GEN3_CONSOLE_LEFT);
    }
}

static void begin_round(stand_in_t *self, uint16_t console_sum)
{
    if (self->phase == PHASE_CONNECTED && self->has_sum && console_sum != self->sum) {
        lose_console(self);
    }
    self->has_sum = true;
    self->sum = 0;
    self->partner = (irr_gen3_command_t){{0}};
    if (self->phase == PHASE_CONNECTED) {
        irr_gen3_inbox_t *inbox = self->is_abandoned ? NULL : &self->inbox;
        self->partner = irr_gen3_next_command(&self->connection, self->port, inbox);
    }
}

static void end_round(stand_in_t *self)
{
    irr_gen3_connection_t *connection = &self->connection;
    if (self->is_abandoned) {
        /* The next attempt must not hear of this connection. */
        irr_gen3_end_round_alone(connection, self->port, &self->own);
        self->phase = irr_gen3_is_finishing(connection) ? PHASE_CONNECTED : PHASE_FAILING;
        return;
    }
    irr_gen3_end_round(connection, self->port, &self->own, &self->partner);
    self->is_reconnecting &= connection->partner.blocks == 0;
    if (connection->own.has_closed && connection->partner.has_closed) {
        self->phase = PHASE_CLOSING;
        self->closed_ns = self->port->now_ns;
    }
}

/* No command begins with the handshake's word, and a game that has closed sends no more data. */
static bool has_reopened(const stand_in_t *self, uint16_t console_word)
{
    if (console_word != IRR_GEN3_HANDSHAKE) {
        return false;
    }
    if (self->phase == PHASE_CLOSING) {
        return self->transfer > 0 || console_word != self->sum;
    }
    return self->transfer == 1;
}

static void take_round_transfer(stand_in_t *self, uint16_t console_word)
{
    if (has_reopened(self, console_word)) {
        if (self->phase == PHASE_CLOSING) {
            open_handshake(self);
        } else {
            lose_console(self);
        }
        return;
    }
    int transfer = self->transfer;
    self->transfer = (transfer + 1) % IRR_GEN3_ROUND_TRANSFERS;
    if (transfer == 0) {
        begin_round(self, console_word);
        return;
    }
    self->own.words[transfer - 1] = console_word;
    self->sum += console_word + self->word;
    if (self->transfer == 0 && self->phase == PHASE_CONNECTED) {
        end_round(self);
    }
}

static uint16_t round_word(const stand_in_t *self)
{
    if (self->transfer > 0) {
        return self->partner.words[self->transfer - 1];
    }
    /* Adding 1 could make one of the handshake's words, for a game that has already reopened. */
    return self->phase == PHASE_FAILING ? self->sum == 0 : self->sum;
}

/* ---- The driver's calls ---- */

static void offer_next_word(stand_in_t *self)
{
    if (self->phase != PHASE_CONNECTED || self->is_abandoned) {
        read_handshake_messages(self);
    }
    self->word = is_in_rounds(self) ? round_word(self) : handshake_word(self);
    irr_port_offer(self->port, self->word);
}

static void pause_if_out_of_time(const stand_in_t *self)
{
    int64_t now_ns = self->port->now_ns;
    if (self->is_reconnecting && self->port->has_partner &&
        now_ns - self->opened_ns > RECONNECTING_BEFORE_PAUSE_NS &&
        now_ns - self->message_ns > ANSWERING_NS && !irr_gen3_inbox_first(&self->inbox)) {
        irr_port_pace(self->port, IRR_PACE_PAUSED);
    }
}

static void plan_next_transfer(stand_in_t *self)
{
    if (self->port->is_parent) {
        irr_port_wake_at(self->port, self->port->now_ns + MAX_SILENCE_NS);
        return;
    }
    int transfer = is_in_rounds(self) ? self->transfer : 0;
    self->frame_ns += transfer == 0 ? IRR_GEN3_FRAME_NS : 0;
    irr_port_transfer_at(self->port, self->frame_ns + transfer * IRR_GEN3_TRANSFER_GAP_NS);
}

static void take_transfer(void *state, uint16_t console_word)
{
    stand_in_t *self = state;
    if (is_in_rounds(self)) {
        take_round_transfer(self, console_word);
    } else {
        take_handshake(self, console_word);
    }
    offer_next_word(self);
    plan_next_transfer(self);
    pause_if_out_of_time(self);
}

/* The parent has fallen silent. */
static void wake(void *state)
{
    stand_in_t *self = state;
    if (self->phase == PHASE_HANDSHAKE) {
        give_up_handshake(self);
    } else if (self->phase == PHASE_CONNECTED || self->phase == PHASE_FAILING) {
        lose_console(self);
    }
    offer_next_word(self);
}

static void take_message(void *state, const uint8_t *data, size_t size)
{
    stand_in_t *self = state;
    irr_gen3_message_t message;
    if (!irr_gen3_parse_message(data, size, &message)) {
        return;
    }
    if (!irr_gen3_inbox_add(&self->inbox, &message)) {
        irr_port_fail(self->port, "One of the games fell too far behind the other.");
        return;
    }
    self->message_ns = self->port->now_ns;
    if (self->is_reconnecting) {
        irr_port_pace(self->port, IRR_PACE_NORMAL);
    }
    offer_next_word(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    if (self->connection.commit == IRR_GEN3_COMMIT_AWAITED) {
        self->connection.commit = IRR_GEN3_COMMIT_GRANTED;
    }
    irr_port_pace(self->port, IRR_PACE_NORMAL);
}

static void abandon(void *state)
{
    stand_in_t *self = state;
    irr_gen3_connection_t *connection = &self->connection;
    self->inbox.count = 0;
    self->is_partner_open = self->is_reconnecting = false;
    if (self->phase == PHASE_HANDSHAKE) {
        self->phase = PHASE_IDLE; /* the next transfer tells the partner again that it is open */
    } else if (self->phase == PHASE_CONNECTED) {
        bool is_called_off = connection->commit == IRR_GEN3_COMMIT_GRANTED &&
                             self->port->abandon_reason == IRR_ABANDON_UNFINISHED;
        self->is_abandoned = irr_gen3_is_finishing(connection) && !is_called_off;
        if (!self->is_abandoned) {
            self->phase = PHASE_FAILING;
            irr_port_gave_up(self->port);
        }
    }
    offer_next_word(self);
}

static void start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->port = port;
    self->frame_ns = port->now_ns;
    offer_next_word(self);
    plan_next_transfer(self);
    irr_port_say(port, "Talk to the attendant on the right, upstairs in a Pokemon Center. %s",
                 port->is_parent
                     ? "Your game is the cable's parent: press A once it has found your partner."
                     : "Your partner's game is the cable's parent, and confirms the link.");
}

const irr_stand_in_class_t irr_gen3_stand_in = {
    .state_size = sizeof(stand_in_t),
    .start = start,
    .transfer = take_transfer,
    .wake = wake,
    .message = take_message,
    .commit = commit,
    .abandon = abandon,
    .guard_size = sizeof(irr_gen3_guard_t),
    .guard_incoming = irr_gen3_guard_incoming,
    .guard_outgoing = irr_gen3_guard_outgoing,
    .referee_size = sizeof(irr_gen3_referee_t),
    .referee = irr_gen3_referee,
};
