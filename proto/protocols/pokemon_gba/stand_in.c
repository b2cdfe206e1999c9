/* This follows the console through its handshakes, its rounds and each closing of the link, and
 * tells the round machine what to answer. connection.c decides what the commands are.
 *
 * Across USB a transfer is told late, and may show an order that is out of date. So this goes by
 * the words that were on the cable, and never assumes that an order has been carried out. */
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

    /* The round machine, as far as it has been seen and ordered. */
    uint16_t offer;
    bool is_in_rounds, spoils_sums;
    bool holds_command; /* which has not been on the cable yet */

    bool is_partner_open;
    bool have_both_shaken; /* in the last transfer */
    bool is_reconnecting;
    int64_t closed_ns, opened_ns, message_ns;

    bool has_sum, is_abandoned;
    irr_gen3_command_t own, partner; /* of the present round */
    irr_gen3_connection_t connection;
    irr_gen3_inbox_t inbox;
} stand_in_t;

static bool needs_rounds(const stand_in_t *self)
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
}

/* The console has taken the start word, and is connected. */
static void take_start(stand_in_t *self)
{
    bool is_partner_there = self->port->is_parent ? self->is_partner_open : is_start_waiting(self);
    if (self->phase == PHASE_HANDSHAKE && is_partner_there) {
        begin_connection(self);
        return;
    }
    /* The partner left, and the order that says so came too late. */
    if (self->phase == PHASE_HANDSHAKE) {
        give_up_handshake(self);
    }
    self->phase = PHASE_FAILING;
}

static void take_handshake(stand_in_t *self, const irr_round_transfer_t *transfer,
                           uint16_t console_word, uint16_t word)
{
    bool is_shaking = console_word == IRR_GEN3_HANDSHAKE ||
                      (self->port->is_parent && console_word == IRR_GEN3_START);
    bool is_outside = transfer->place == IRR_PLACE_OUTSIDE;
    bool has_start_word = is_outside && transfer->parent_word == IRR_GEN3_START;
    bool starts =
        has_start_word && self->have_both_shaken && transfer->child_word == IRR_GEN3_HANDSHAKE;
    self->is_in_rounds = has_start_word;
    self->have_both_shaken = !starts && is_shaking && word == IRR_GEN3_HANDSHAKE;
    if (starts) {
        take_start(self);
    } else if (self->phase == PHASE_IDLE && is_shaking) {
        open_handshake(self);
    } else if (self->phase == PHASE_HANDSHAKE && !is_shaking) {
        give_up_handshake(self);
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

static void take_sum(stand_in_t *self, bool is_right)
{
    if (self->phase == PHASE_CONNECTED && self->has_sum && !is_right) {
        lose_console(self);
    }
    self->has_sum = true;
}

static void end_round(stand_in_t *self)
{
    irr_gen3_connection_t *connection = &self->connection;
    self->holds_command &= self->partner.words[0] == 0;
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
static bool has_reopened(const stand_in_t *self, uint8_t place, uint16_t console_word,
                         uint16_t word)
{
    if (console_word != IRR_GEN3_HANDSHAKE) {
        return false;
    }
    if (self->phase == PHASE_CLOSING) {
        return place != IRR_PLACE_SUM || console_word != word;
    }
    return place == IRR_PLACE_FIRST_WORD;
}

static void take_round_transfer(stand_in_t *self, uint8_t place, uint16_t console_word,
                                uint16_t word)
{
    bool reopens = has_reopened(self, place, console_word, word);
    if (reopens && self->phase == PHASE_CLOSING) {
        open_handshake(self);
    } else if (reopens || place == IRR_PLACE_OUTSIDE) {
        lose_console(self);
    } else if (place == IRR_PLACE_SUM) {
        take_sum(self, console_word == word);
    } else {
        self->own.words[place - IRR_PLACE_FIRST_WORD] = console_word;
        self->partner.words[place - IRR_PLACE_FIRST_WORD] = word;
    }
    if (place == IRR_PLACE_LAST_WORD && self->phase == PHASE_CONNECTED) {
        end_round(self);
    }
}

/* ---- Orders to the round machine ---- */

/* The machine gets one command at a time, so every pause is counted in rounds that were really on
 * the cable. There is time for that: 7 ms lie between two rounds. */
static void hand_over_command(stand_in_t *self)
{
    irr_gen3_inbox_t *inbox = self->is_abandoned ? NULL : &self->inbox;
    irr_gen3_command_t command = irr_gen3_next_command(&self->connection, self->port, inbox);
    self->holds_command = command.words[0] != 0;
    for (size_t i = 0; self->holds_command && i < IRR_GEN3_COMMAND_WORDS; i++) {
        irr_port_order(self->port, IRR_ORDER_ADD_WORD, command.words[i]);
    }
}

static void give_orders(stand_in_t *self)
{
    if (self->phase != PHASE_CONNECTED || self->is_abandoned) {
        read_handshake_messages(self);
    }
    /* This comes before the end of the rounds, so that the start word is never sent again. */
    if (self->offer != handshake_word(self)) {
        self->offer = handshake_word(self);
        irr_port_order(self->port, IRR_ORDER_OFFER, self->offer);
    }
    if (self->is_in_rounds && !needs_rounds(self)) {
        self->is_in_rounds = self->spoils_sums = self->holds_command = false;
        irr_port_order(self->port, IRR_ORDER_END_ROUNDS, 0);
    } else if (self->phase == PHASE_FAILING && !self->spoils_sums) {
        self->spoils_sums = true;
        irr_port_order(self->port, IRR_ORDER_SPOIL_SUMS, 0);
    } else if (self->phase == PHASE_CONNECTED && !self->holds_command) {
        hand_over_command(self);
    }
}

static void plug_in(stand_in_t *self)
{
    self->offer = IRR_ABSENT_WORD;
    self->is_in_rounds = self->spoils_sums = self->holds_command = self->have_both_shaken = false;
    irr_port_plug(self->port, IRR_GEN3_START, IRR_GEN3_FRAME_NS, IRR_GEN3_TRANSFER_GAP_NS);
    give_orders(self);
}

/* ---- The driver's calls ---- */

static void pause_if_out_of_time(const stand_in_t *self)
{
    int64_t now_ns = self->port->now_ns;
    if (self->is_reconnecting && self->port->has_partner &&
        now_ns - self->opened_ns > RECONNECTING_BEFORE_PAUSE_NS &&
        now_ns - self->message_ns > ANSWERING_NS && !irr_gen3_inbox_first(&self->inbox)) {
        irr_port_pace(self->port, IRR_PACE_PAUSED);
    }
}

static void take_transfer(void *state, const irr_round_transfer_t *transfer)
{
    stand_in_t *self = state;
    bool is_parent = self->port->is_parent;
    uint16_t console_word = is_parent ? transfer->parent_word : transfer->child_word;
    uint16_t word = is_parent ? transfer->child_word : transfer->parent_word;
    if (needs_rounds(self)) {
        take_round_transfer(self, transfer->place, console_word, word);
    } else {
        take_handshake(self, transfer, console_word, word);
    }
    give_orders(self);
    if (is_parent) {
        irr_port_wake_at(self->port, self->port->now_ns + MAX_SILENCE_NS);
    }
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
    give_orders(self);
}

/* The dongle was unplugged, or bytes were lost on the way. A game that was connected fails. */
static void missed(void *state)
{
    stand_in_t *self = state;
    if (self->phase == PHASE_HANDSHAKE) {
        give_up_handshake(self);
    } else if (self->phase == PHASE_CONNECTED) {
        irr_port_fail(self->port, "A dongle lost touch with its computer, which broke the link.");
    }
    self->phase = PHASE_IDLE;
    plug_in(self);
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
    give_orders(self);
}

static void commit(void *state)
{
    stand_in_t *self = state;
    if (self->connection.commit == IRR_GEN3_COMMIT_AWAITED) {
        self->connection.commit = IRR_GEN3_COMMIT_GRANTED;
    }
    irr_port_pace(self->port, IRR_PACE_NORMAL);
    give_orders(self);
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
    give_orders(self);
}

static void start(void *state, irr_port_t *port)
{
    stand_in_t *self = state;
    self->port = port;
    plug_in(self);
    irr_port_say(port, "Go upstairs in a Pokemon Center, and ask for the Trade Center by cable. %s",
                 port->is_parent
                     ? "Your game is the cable's parent: press A once it has found your partner."
                     : "Your partner's game is the cable's parent, and confirms the link.");
}

const irr_stand_in_class_t irr_gen3_stand_in = {
    .state_size = sizeof(stand_in_t),
    .start = start,
    .transfer = take_transfer,
    .wake = wake,
    .missed = missed,
    .message = take_message,
    .commit = commit,
    .abandon = abandon,
    .guard_size = sizeof(irr_gen3_guard_t),
    .guard_incoming = irr_gen3_guard_incoming,
    .guard_outgoing = irr_gen3_guard_outgoing,
    .referee_size = sizeof(irr_gen3_referee_t),
    .referee = irr_gen3_referee,
};
