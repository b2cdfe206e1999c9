/* How each transaction moves the exchange on. */
#include "proto/protocols/tcg/exchange.h"

#include "proto/protocols/tcg/meaning.h"

#include <string.h>

void irr_tcg_send(stand_in_t *self, irr_tcg_message_kind_t kind,
                  const irr_tcg_transaction_t *transaction)
{
    uint8_t message[IRR_TCG_MAX_MESSAGE_BYTES];
    irr_port_send(self->port, message, irr_tcg_format_message(kind, transaction, message));
}

void irr_tcg_enqueue(stand_in_t *self, irr_tcg_transaction_t transaction)
{
    exchange_t *exchange = &self->exchange;
    if (exchange->queued == MAX_QUEUED) {
        irr_port_fail(self->port, "Commands came faster than the console could obey them.");
    } else {
        exchange->queue[exchange->queued++] = transaction;
    }
}

static bool answers(const irr_tcg_transaction_t *answer, const uint8_t *read)
{
    return irr_tcg_count(answer->command) == irr_tcg_count(read) &&
           irr_tcg_address(answer->command) == irr_tcg_address(read);
}

const uint8_t *irr_tcg_data_for_read(const stand_in_t *self)
{
    /* The game fetches its partner's history, and then makes no use of it. */
    static const uint8_t empty_history[IRR_TCG_MAX_DATA_BYTES];
    const exchange_t *exchange = &self->exchange;
    if (exchange->mode == IRR_TCG_MODE_POP && irr_tcg_purpose(self->read) == IRR_TCG_READ_HISTORY) {
        return empty_history;
    }
    const irr_tcg_transaction_t *known[] = {&exchange->identity, &exchange->name, &exchange->other};
    for (size_t i = 0; i < IRR_COUNT(known); i++) {
        if (answers(known[i], self->read)) {
            return known[i]->data;
        }
    }
    return NULL;
}

/* ---- Our console leads ---- */

static void note_content(exchange_t *exchange, const irr_tcg_transaction_t *transaction)
{
    irr_tcg_purpose_t purpose = irr_tcg_purpose(transaction->command);
    if (purpose == IRR_TCG_WRITE_NAME) {
        exchange->name_passed = exchange->mode != IRR_TCG_MODE_UNKNOWN;
    } else if (purpose == IRR_TCG_WRITE_CARDS) {
        exchange->cards_passed = true;
    } else if (purpose == IRR_TCG_WRITE_VERDICT) {
        exchange->popped_before = transaction->data[0] != 0;
    }
}

/* Card Pop and a deck can be made to fail until the outcome is written. A receiver of cards ignores
 * the outcome, and can be made to fail until its receipt is acknowledged. */
bool irr_tcg_ends_content(const exchange_t *exchange, irr_tcg_purpose_t purpose)
{
    switch (exchange->mode) {
    case IRR_TCG_MODE_POP:
        return purpose == IRR_TCG_WRITE_VERDICT;
    case IRR_TCG_MODE_DECK:
        return purpose == IRR_TCG_WRITE_DECK;
    case IRR_TCG_MODE_CARDS:
        return purpose == IRR_TCG_CLOSING && exchange->cards_passed;
    default:
        return false;
    }
}

static void take_early_close(stand_in_t *self)
{
    if (self->exchange.mode == IRR_TCG_MODE_UNKNOWN) {
        self->phase = IDLE;
        irr_port_committed(self->port);
    } else {
        irr_port_fail(self->port, "The leading console closed before the exchange was over.");
    }
}

static void pass_on(stand_in_t *self, const irr_tcg_transaction_t *heard)
{
    exchange_t *exchange = &self->exchange;
    irr_tcg_purpose_t purpose = irr_tcg_purpose(heard->command);
    if (self->reading) {
        exchange->other = (irr_tcg_transaction_t){0};
        bool read_ahead =
            purpose == IRR_TCG_READ_IDENTITY || (purpose == IRR_TCG_READ_NAME && exchange->mode);
        if (read_ahead || irr_tcg_data_for_read(self)) {
            return;
        }
    }
    if (exchange->mode && purpose == IRR_TCG_WRITE_OUTCOME && heard->data[0] != 0) {
        irr_port_fail(self->port,
                      "The games are on different screens: the one that waited is ready for %s.",
                      irr_tcg_mode_name(exchange->mode));
        return;
    }
    irr_tcg_send(self, IRR_TCG_MESSAGE_COMMAND, heard);
    note_content(exchange, heard);
    if (exchange->name_passed) {
        /* From here our console runs to where it is held, without waiting for the network. */
        irr_port_hold_input(self->port);
    }
    if (irr_tcg_ends_content(exchange, purpose)) {
        irr_tcg_begin_holding(self);
    } else if (purpose == IRR_TCG_CLOSING) {
        take_early_close(self);
    }
}

/* Our console pops with a nameless partner. It then obeys until it is closed, so the real name and
 * verdict can still be written over the made-up ones. */
void irr_tcg_lead_second(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    self->phase = LEADS_SECOND;
    exchange->led_first = true;
    exchange->mode = IRR_TCG_MODE_POP;
    exchange->identity = irr_tcg_transaction_for(IRR_TCG_READ_IDENTITY);
    irr_tcg_identity(IRR_TCG_MODE_POP, exchange->identity.data);
    exchange->name = irr_tcg_transaction_for(IRR_TCG_READ_NAME);
}

static void take_command_of_second(stand_in_t *self, const irr_tcg_transaction_t *heard)
{
    irr_tcg_purpose_t purpose = irr_tcg_purpose(heard->command);
    if (purpose == IRR_TCG_WRITE_NAME) {
        irr_tcg_transaction_t name = irr_tcg_transaction_for(IRR_TCG_READ_NAME);
        memcpy(name.data, heard->data, IRR_TCG_NAME_BYTES);
        irr_tcg_send(self, IRR_TCG_MESSAGE_DATA, &self->exchange.identity);
        irr_tcg_send(self, IRR_TCG_MESSAGE_DATA, &name);
    } else if (purpose == IRR_TCG_CLOSING) {
        self->phase = FOLLOWS;
    } else if (purpose == IRR_TCG_OTHER || (purpose == IRR_TCG_WRITE_OUTCOME && heard->data[0])) {
        irr_port_fail(self->port, "Both players pressed A. Outside Card Pop, only the sender may.");
    }
}

void irr_tcg_take_heard(stand_in_t *self)
{
    const irr_tcg_transaction_t *heard = &self->talk.transaction;
    self->reading = irr_tcg_operation(heard->command) == IRR_TCG_READ;
    memcpy(self->read, heard->command, IRR_TCG_COMMAND_BYTES);
    irr_tcg_purpose_t purpose = irr_tcg_purpose(heard->command);
    if (purpose == IRR_TCG_WRITE_OUTCOME && self->exchange.mode != IRR_TCG_MODE_DECK) {
        self->exchange.may_turn_follower = heard->data[0] == 0;
    }
    if (self->phase == LEADS) {
        pass_on(self, heard);
    } else if (self->phase == LEADS_SECOND) {
        take_command_of_second(self, heard);
    } else if (self->phase == LEADS_TO_HOLD || self->phase == LEADS_TO_FINISH) {
        irr_tcg_take_last_heard(self, heard);
    } else if (self->phase == LEADS_TO_FAIL && purpose == IRR_TCG_CLOSING) {
        self->phase = FOLLOWS_TO_FAIL;
    }
}

/* ---- Our console follows ---- */

static void take_obeyed(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    const irr_tcg_transaction_t *done = &self->talk.transaction;
    irr_tcg_purpose_t purpose = irr_tcg_purpose(done->command);
    if (irr_tcg_operation(done->command) == IRR_TCG_READ) {
        irr_tcg_send(self, IRR_TCG_MESSAGE_DATA, done);
    }
    note_content(exchange, done);
    if (purpose == IRR_TCG_READ_IDENTITY && !exchange->mode) {
        exchange->mode = irr_tcg_mode(done->data);
        if (exchange->mode) {
            irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_READ_NAME));
        }
    } else if (irr_tcg_ends_content(exchange, purpose)) {
        irr_tcg_begin_holding(self);
    } else if (purpose == IRR_TCG_CLOSING) {
        take_early_close(self);
    }
}

void irr_tcg_take_done(stand_in_t *self, irr_tcg_task_t task)
{
    if (task == IRR_TCG_ABORTING) {
        self->phase = LEADS_TO_FAIL; /* a receiver of cards still sends a receipt */
    } else if (task == IRR_TCG_POLLING) {
        if (self->phase == FOLLOWS_HELD) {
            irr_tcg_note_held(self);
        }
    } else if (self->phase == FOLLOWS_ONCE_FOUND) {
        self->phase = FOLLOWS;
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_READ_IDENTITY));
    } else if (self->phase == FOLLOWS) {
        take_obeyed(self);
    } else if (self->phase == FOLLOWS_TO_HOLD || self->phase == FOLLOWS_TO_FINISH) {
        irr_tcg_take_last_obeyed(self, &self->talk.transaction);
    }
}
