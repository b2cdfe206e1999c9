/* The end of an exchange, which both consoles have to reach or neither.
 *
 * The game looks at the B button before each sync and after each byte that it sends, and never
 * while it receives. So there are two kinds of console:
 *
 * - One that ends by obeying: a sender of cards, a receiver of a deck, and whoever led first in
 *   Card Pop. It is taken to the sync of the command that decides. Paused there, it is beyond the
 *   reach of its keys, and we can still send a good command or a damaged one.
 * - One that ends by sending: the other three. It can be cancelled up to its last byte, unless its
 *   input is held. So it finishes first, and its partner waits to hear that it has.
 *
 * A receiver of cards always finishes first, so that a lost line can copy cards but never lose one.
 */
#include "proto/protocols/tcg/exchange.h"

#include "proto/protocols/tcg/meaning.h"

static bool ends_by_obeying(const exchange_t *exchange)
{
    return exchange->led_first != (exchange->mode == IRR_TCG_MODE_DECK);
}

/* ---- Getting ready ---- */

static void enqueue_receipt(stand_in_t *self)
{
    irr_tcg_transaction_t receipt = irr_tcg_transaction_for(IRR_TCG_WRITE_RECEIPT);
    irr_tcg_receipt(receipt.data);
    irr_tcg_enqueue(self, receipt);
}

void irr_tcg_begin_holding(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    bool leads = console_leads(self->phase);
    exchange->queued = 0;
    if (exchange->mode == IRR_TCG_MODE_POP) {
        self->phase = leads ? LEADS_TO_HOLD : FOLLOWS_HELD;
    } else if (exchange->mode == IRR_TCG_MODE_DECK) {
        self->phase = leads ? LEADS_HELD : FOLLOWS_HELD;
    } else if (leads) {
        /* The sender acts on a receipt only at the close after it, which waits for the real one. */
        self->phase = FOLLOWS_TO_HOLD;
        enqueue_receipt(self);
    } else {
        self->phase = LEADS_HELD;
    }
}

static irr_tcg_risk_t risk_of_console(const stand_in_t *self)
{
    if (!irr_port_can_pause(self->port)) {
        /* Two that cannot pause finish together, and need not say so. */
        bool partner_pauses = self->port->partner_abilities & IRRELAY_CAN_PAUSE;
        return partner_pauses ? IRR_TCG_RISK_CANNOT_PAUSE : IRR_TCG_RISK_NONE;
    }
    bool is_safe = self->port->can_hold_input || ends_by_obeying(&self->exchange);
    return is_safe ? IRR_TCG_RISK_NONE : IRR_TCG_RISK_SENDS_LAST;
}

void irr_tcg_note_held(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    if (exchange->ready) {
        return;
    }
    exchange->ready = true;
    if (exchange->mode != IRR_TCG_MODE_CARDS) {
        exchange->risk = risk_of_console(self);
    }
    if (exchange->risk != IRR_TCG_RISK_NONE) {
        irr_port_send(self->port, (uint8_t[]){IRR_TCG_MESSAGE_RISK, (uint8_t)exchange->risk}, 2);
    }
    irr_port_ready(self->port);
}

/* ---- Finishing ---- */

static bool awaits_partner(const exchange_t *exchange)
{
    bool goes_second = exchange->mode == IRR_TCG_MODE_CARDS
                           ? exchange->led_first
                           : exchange->partner_risk > exchange->risk;
    return goes_second && !exchange->partner_finished;
}

static void release(stand_in_t *self)
{
    if (self->phase == LEADS_HELD) {
        self->phase = LEADS_TO_FINISH;
    } else if (self->phase == FOLLOWS_HELD) {
        self->phase = FOLLOWS_TO_FINISH;
        /* A console that led first has written the outcome itself. */
        if (!self->exchange.led_first) {
            irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_WRITE_OUTCOME));
        }
        irr_tcg_enqueue(self, irr_tcg_transaction_for(IRR_TCG_CLOSING));
    }
}

void irr_tcg_release_if_due(stand_in_t *self)
{
    if (self->exchange.committed && !awaits_partner(&self->exchange)) {
        release(self);
    }
}

static void note_certain(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    if (!exchange->certain && !exchange->was_abandoned && exchange->risk != IRR_TCG_RISK_NONE) {
        irr_port_send(self->port, (uint8_t[]){IRR_TCG_MESSAGE_FINISHED}, 1);
    }
    exchange->certain = true;
}

/* What both users are told if the partner's console does not finish. */
static const char *sentence_if_alone(const exchange_t *exchange)
{
    if (exchange->mode == IRR_TCG_MODE_POP) {
        return exchange->popped_before ? NULL
                                       : "Only one of the two games got a card from the Card Pop.";
    }
    if (exchange->mode == IRR_TCG_MODE_CARDS) {
        return "The receiver has the cards, and the sender keeps them too.";
    }
    return exchange->led_first ? "The deck did not arrive, although the sender's game says so."
                               : "The deck arrived, although the sender's game says otherwise.";
}

static void finish(stand_in_t *self)
{
    const exchange_t *exchange = &self->exchange;
    note_certain(self);
    self->phase = IDLE;
    if (exchange->mode != IRR_TCG_MODE_POP) {
        irr_port_say(self->port, "%s %s.", exchange->led_first ? "Sent" : "Received",
                     irr_tcg_mode_name(exchange->mode));
    } else if (exchange->popped_before) {
        irr_port_say(self->port, "You two have popped before, so neither game gives a card.");
    } else {
        irr_port_say(self->port, "Card Pop went through.");
    }
    irr_port_finished(self->port, sentence_if_alone(exchange));
}

/* The sender gives up its cards only now that our console has them. */
static void pass_on_receipt(stand_in_t *self, const irr_tcg_transaction_t *close)
{
    if (!self->exchange.was_abandoned) {
        irr_tcg_send(self, IRR_TCG_MESSAGE_COMMAND, &self->exchange.other);
        irr_tcg_send(self, IRR_TCG_MESSAGE_COMMAND, close);
    } else if (!self->exchange.partner_is_unfinished) {
        irr_port_say(self->port,
                     "The receipt cannot be sent, so your partner keeps the cards too.");
    }
}

void irr_tcg_take_last_heard(stand_in_t *self, const irr_tcg_transaction_t *heard)
{
    exchange_t *exchange = &self->exchange;
    irr_tcg_purpose_t purpose = irr_tcg_purpose(heard->command);
    if (self->phase == LEADS_TO_HOLD) {
        self->phase = purpose == IRR_TCG_CLOSING ? FOLLOWS_HELD : LEADS_TO_HOLD;
    } else if (purpose == IRR_TCG_WRITE_RECEIPT) {
        exchange->other = *heard;
        exchange->irrevocable = true;
    } else if (purpose == IRR_TCG_WRITE_OUTCOME) {
        exchange->irrevocable = true;
        note_certain(self);
    } else if (purpose == IRR_TCG_CLOSING) {
        if (exchange->mode == IRR_TCG_MODE_CARDS) {
            pass_on_receipt(self, heard);
        }
        finish(self);
    }
}

void irr_tcg_take_last_obeyed(stand_in_t *self, const irr_tcg_transaction_t *obeyed)
{
    bool closed = irr_tcg_purpose(obeyed->command) == IRR_TCG_CLOSING;
    if (self->phase == FOLLOWS_TO_HOLD) {
        self->phase = FOLLOWS_HELD;
        return;
    }
    self->exchange.irrevocable = true;
    if (!ends_by_obeying(&self->exchange)) {
        self->phase = closed ? LEADS_TO_FINISH : FOLLOWS_TO_FINISH;
    } else if (closed) {
        finish(self);
    } else {
        note_certain(self);
    }
}

/* ---- Trouble after the commit ---- */

bool irr_tcg_finishes_despite_failure(stand_in_t *self)
{
    /* With a deck, neither game looks at how the close after the outcome went. */
    if (self->exchange.certain) {
        finish(self);
        return true;
    }
    /* After the outcome, a tap on B only makes a follower in Card Pop send its own close early. */
    if (self->phase == FOLLOWS_TO_FINISH && self->exchange.irrevocable) {
        self->phase = LEADS_TO_FINISH;
        return true;
    }
    return false;
}

/* When in doubt, a console that was told to commit does so, since its partner most likely has. */
static bool partner_has_failed(const stand_in_t *self)
{
    const exchange_t *exchange = &self->exchange;
    if (exchange->mode == IRR_TCG_MODE_CARDS) {
        return !exchange->partner_finished; /* no receipt can cross from now on */
    }
    irr_abandon_reason_t reason = self->port->abandon_reason;
    return reason == IRR_ABANDON_UNFINISHED ||
           (reason == IRR_ABANDON_FAILED && awaits_partner(exchange));
}

/* Keeps our console from committing. Returns false if it is too late for that. */
static bool revoke(stand_in_t *self)
{
    if (self->exchange.irrevocable || self->talk.task == IRR_TCG_COMMANDING) {
        return false;
    }
    return irr_tcg_talk_refuse_write(&self->talk);
}

bool irr_tcg_finishes_alone(stand_in_t *self)
{
    exchange_t *exchange = &self->exchange;
    if (!exchange->committed || self->phase == IDLE || is_failing(self->phase)) {
        return false;
    }
    if (partner_has_failed(self) && revoke(self)) {
        if (self->port->abandon_reason != IRR_ABANDON_UNFINISHED &&
            exchange->mode == IRR_TCG_MODE_CARDS) {
            irr_port_say(
                self->port,
                exchange->led_first
                    ? "No receipt came, so you keep the cards. Your partner may have them too."
                    : "No receipt can be sent, so your partner keeps the cards.");
        }
        return false;
    }
    exchange->was_abandoned = true;
    exchange->partner_is_unfinished |= self->port->abandon_reason == IRR_ABANDON_UNFINISHED;
    release(self);
    return true;
}
