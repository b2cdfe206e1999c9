/* How each transaction moves the exchange on. */
#include "proto/protocols/tcg/exchange.h"

#include "proto/protocols/tcg/meaning.h"

#include <string.h>

static void send(stand_in_t *self, irr_tcg_message_kind_t kind,
                 const irr_tcg_transaction_t *transaction)
{
    uint8_t message[IRR_TCG_MAX_MESSAGE_BYTES];
    irr_port_send(self->port, message, irr_tcg_format_message(kind, transaction, message));
}

void irr_tcg_enqueue(stand_in_t *self, irr_tcg_transaction_t transaction)
{
    conversation_t *conversation = &self->conversation;
    if (conversation->queued == MAX_QUEUED) {
        irr_port_fail(self->port, "Commands came faster than the console could obey them.");
    } else {
        conversation->queue[conversation->queued++] = transaction;
    }
}

static void end(stand_in_t *self)
{
    const conversation_t *conversation = &self->conversation;
    self->phase = IDLE;
    if (conversation->mode == IRR_TCG_MODE_POP) {
        irr_port_say(self->port, conversation->popped_before
                                     ? "You two have popped before, so neither game gives a card."
                                     : "Card Pop went through.");
    } else if (conversation->mode != IRR_TCG_MODE_UNKNOWN) {
        irr_port_say(self->port, "%s %s.", conversation->led_first ? "Sent" : "Received",
                     irr_tcg_mode_name(conversation->mode));
    }
    irr_port_committed(self->port);
}

static void get_ready(stand_in_t *self, phase_t phase)
{
    self->phase = phase;
    irr_port_ready(self->port);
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
    const conversation_t *conversation = &self->conversation;
    if (conversation->mode == IRR_TCG_MODE_POP &&
        irr_tcg_purpose(self->read) == IRR_TCG_READ_HISTORY) {
        return empty_history;
    }
    const irr_tcg_transaction_t *known[] = {&conversation->identity, &conversation->name,
                                            &conversation->other};
    for (size_t i = 0; i < IRR_COUNT(known); i++) {
        if (answers(known[i], self->read)) {
            return known[i]->data;
        }
    }
    return NULL;
}

/* ---- Our console leads ---- */

/* Card Pop and a deck can be made to fail until the outcome is written, and cards until later. */
static bool is_last_before_commit(conversation_t *conversation,
                                  const irr_tcg_transaction_t *transaction)
{
    irr_tcg_purpose_t purpose = irr_tcg_purpose(transaction->command);
    conversation->content_passed |= purpose == IRR_TCG_WRITE_CARDS;
    switch (conversation->mode) {
    case IRR_TCG_MODE_POP:
        conversation->popped_before = transaction->data[0] != 0;
        return purpose == IRR_TCG_WRITE_VERDICT;
    case IRR_TCG_MODE_DECK:
        return purpose == IRR_TCG_WRITE_DECK;
    case IRR_TCG_MODE_CARDS:
        return purpose == IRR_TCG_CLOSING && conversation->content_passed;
    default:
        return false;
    }
}

static void take_early_close(stand_in_t *self)
{
    if (self->conversation.mode == IRR_TCG_MODE_UNKNOWN) {
        end(self);
    } else {
        irr_port_fail(self->port, "The leading console closed before the exchange was over.");
    }
}

static void pass_on(stand_in_t *self, const irr_tcg_transaction_t *heard)
{
    conversation_t *conversation = &self->conversation;
    irr_tcg_purpose_t purpose = irr_tcg_purpose(heard->command);
    if (self->reading) {
        conversation->other = (irr_tcg_transaction_t){0};
        bool read_ahead = purpose == IRR_TCG_READ_IDENTITY ||
                          (purpose == IRR_TCG_READ_NAME && conversation->mode);
        if (read_ahead || irr_tcg_data_for_read(self)) {
            return;
        }
    }
    if (conversation->mode && purpose == IRR_TCG_WRITE_OUTCOME && heard->data[0] != 0) {
        irr_port_fail(self->port,
                      "The games are on different screens: the one that waited is ready for %s.",
                      irr_tcg_mode_name(conversation->mode));
        return;
    }
    send(self, IRR_TCG_MESSAGE_COMMAND, heard);
    if (is_last_before_commit(conversation, heard)) {
        get_ready(self, conversation->mode == IRR_TCG_MODE_CARDS ? WAITING : HOLDING);
    } else if (purpose == IRR_TCG_CLOSING) {
        take_early_close(self);
    }
}

/* Our console pops with a nameless partner. It then obeys until it is closed, so the real name and
 * verdict can still be written over the made-up ones. */
void irr_tcg_begin_demotion(stand_in_t *self)
{
    conversation_t *conversation = &self->conversation;
    self->phase = DEMOTING;
    conversation->led_first = true;
    conversation->mode = IRR_TCG_MODE_POP;
    conversation->identity = irr_tcg_transaction_for(IRR_TCG_READ_IDENTITY);
    irr_tcg_identity(IRR_TCG_MODE_POP, conversation->identity.data);
    conversation->name = irr_tcg_transaction_for(IRR_TCG_READ_NAME);
}

static void demote(stand_in_t *self, const irr_tcg_transaction_t *heard)
{
    irr_tcg_purpose_t purpose = irr_tcg_purpose(heard->command);
    if (purpose == IRR_TCG_WRITE_NAME) {
        irr_tcg_transaction_t name = irr_tcg_transaction_for(IRR_TCG_READ_NAME);
        memcpy(name.data, heard->data, IRR_TCG_NAME_BYTES);
        send(self, IRR_TCG_MESSAGE_DATA, &self->conversation.identity);
        send(self, IRR_TCG_MESSAGE_DATA, &name);
    } else if (purpose == IRR_TCG_CLOSING) {
        self->phase = LEADING;
    } else if (purpose == IRR_TCG_OTHER || (purpose == IRR_TCG_WRITE_OUTCOME && heard->data[0])) {
        irr_port_fail(self->port, "Both players pressed A. Outside Card Pop, only the sender may.");
    }
}

static void finish_serving(stand_in_t *self, const irr_tcg_transaction_t *heard)
{
    conversation_t *conversation = &self->conversation;
    if (irr_tcg_purpose(heard->command) != IRR_TCG_CLOSING) {
        conversation->other = *heard;
    } else if (conversation->mode == IRR_TCG_MODE_POP && conversation->led_first) {
        irr_tcg_enqueue(self, *heard);
        self->phase = FINISHING_LED;
    } else {
        /* The sender gives up its cards only now that our console has them. */
        if (conversation->mode == IRR_TCG_MODE_CARDS && !conversation->orphaned) {
            send(self, IRR_TCG_MESSAGE_COMMAND, &conversation->other);
            send(self, IRR_TCG_MESSAGE_COMMAND, heard);
        }
        end(self);
    }
}

void irr_tcg_take_heard(stand_in_t *self)
{
    const irr_tcg_transaction_t *heard = &self->talk.transaction;
    self->reading = irr_tcg_operation(heard->command) == IRR_TCG_READ;
    memcpy(self->read, heard->command, IRR_TCG_COMMAND_BYTES);
    if (self->phase == SERVING) {
        pass_on(self, heard);
    } else if (self->phase == DEMOTING) {
        demote(self, heard);
    } else if (self->phase == FINISHING_SERVED) {
        finish_serving(self, heard);
    } else if (self->phase == SPOILING && irr_tcg_operation(heard->command) == IRR_TCG_CLOSE) {
        self->phase = DISMISSING;
    }
}

/* ---- Our console follows ---- */

static void take_obeyed(stand_in_t *self)
{
    conversation_t *conversation = &self->conversation;
    const irr_tcg_transaction_t *done = &self->talk.transaction;
    irr_tcg_purpose_t purpose = irr_tcg_purpose(done->command);
    if (irr_tcg_operation(done->command) == IRR_TCG_READ) {
        send(self, IRR_TCG_MESSAGE_DATA, done);
    }
    if (purpose == IRR_TCG_READ_IDENTITY && !conversation->mode) {
        conversation->mode = irr_tcg_mode(done->data);
        if (conversation->mode) {
            irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_READ_NAME));
        }
    } else if (is_last_before_commit(conversation, done)) {
        get_ready(self, conversation->mode == IRR_TCG_MODE_CARDS ? HOLDING : WAITING);
    } else if (purpose == IRR_TCG_CLOSING) {
        take_early_close(self);
    }
}

void irr_tcg_take_done(stand_in_t *self, irr_tcg_task_t task)
{
    const conversation_t *conversation = &self->conversation;
    if (task == IRR_TCG_DISMISSING) {
        self->phase = SPOILING; /* a receiver of cards goes on to its receipt, come what may */
    } else if (self->phase == PROBING) {
        self->phase = LEADING;
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_READ_IDENTITY));
    } else if (self->phase == LEADING) {
        take_obeyed(self);
    } else if (self->phase == FINISHING_LED && conversation->queued == 0) {
        if (conversation->mode == IRR_TCG_MODE_POP && !conversation->led_first) {
            self->phase = FINISHING_SERVED;
        } else {
            end(self);
        }
    }
}
