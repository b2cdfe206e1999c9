#include "proto/protocols/tcg/guard.h"

#include "proto/protocols/tcg/meaning.h"
#include "proto/protocols/tcg/message.h"

#include <string.h>

/* Bytes below this steer the game's text engine. Some choose a font; others print from memory. */
#define FIRST_GLYPH 0x10
#define LAST_WIDE_FONT 0x05
#define LAST_WIDTH_SWITCH 0x07
#define FIRST_KANA_SWITCH 0x0E
/* The game adds " deck" to a name in a field of the same size as the deck's. */
#define MAX_DECK_NAME_BYTES 21
#define POPPED_BEFORE 0xFF

static bool check_name(const uint8_t *record, irr_refusal_t *refusal)
{
    for (size_t i = 0; record[2 * i] != 0; i++) {
        if (i == IRR_TCG_NAME_CHARACTERS) {
            return irr_refuse(refusal, "an unterminated player's name");
        }
        uint8_t font = record[2 * i];
        uint8_t code = record[2 * i + 1];
        bool is_kana = font >= FIRST_KANA_SWITCH && font < FIRST_GLYPH;
        if (is_kana ? code < FIRST_GLYPH : font > LAST_WIDE_FONT || code == 0) {
            return irr_refuse(refusal, "a player's name with the character %02X %02X", font, code);
        }
    }
    return true;
}

static bool check_cards(const uint8_t *cards, size_t count, irr_refusal_t *refusal)
{
    for (size_t i = 0; i < count; i++) {
        if (cards[i] == 0 || cards[i] > IRR_TCG_LAST_CARD) {
            return irr_refuse(refusal, "card number %u, which does not exist", cards[i]);
        }
    }
    return true;
}

static bool check_list(const uint8_t *cards, irr_refusal_t *refusal)
{
    size_t count = strnlen((const char *)cards, IRR_TCG_DECK_CARDS + 1);
    return count <= IRR_TCG_DECK_CARDS ? check_cards(cards, count, refusal)
                                       : irr_refuse(refusal, "an unterminated list of cards");
}

static bool check_deck(const uint8_t *deck, irr_refusal_t *refusal)
{
    size_t length = strnlen((const char *)deck, IRR_TCG_DECK_NAME_BYTES);
    if (length == 0 || length > MAX_DECK_NAME_BYTES) {
        return irr_refuse(refusal, "an %s deck name", length ? "unterminated" : "empty");
    }
    for (size_t i = 0; i < length; i++) {
        bool hides_terminator = deck[i] <= LAST_WIDE_FONT && i + 1 == length;
        if (hides_terminator || (deck[i] > LAST_WIDTH_SWITCH && deck[i] < FIRST_KANA_SWITCH)) {
            return irr_refuse(refusal, "a deck name with the control code %02X", deck[i]);
        }
    }
    return check_cards(deck + IRR_TCG_DECK_NAME_BYTES, IRR_TCG_DECK_CARDS, refusal);
}

static bool refuse_command(const uint8_t *command, const char *why, irr_refusal_t *refusal)
{
    char name[64];
    irr_tcg_name_command(command, name, sizeof name);
    return irr_refuse(refusal, "%s%s", name, why);
}

static bool check_data(const irr_tcg_transaction_t *read, irr_refusal_t *refusal)
{
    switch (irr_tcg_purpose(read->command)) {
    case IRR_TCG_READ_IDENTITY:
        return irr_tcg_mode(read->data) != IRR_TCG_MODE_UNKNOWN ||
               irr_refuse(refusal, "a game that it does not know");
    case IRR_TCG_READ_NAME:
        return check_name(read->data, refusal);
    default:
        return refuse_command(read->command, ", answered without being asked", refusal);
    }
}

static bool accept_content(irr_tcg_guard_t *guard, irr_tcg_mode_t mode)
{
    bool in_turn = guard->awaits == IRR_TCG_AWAITS_CONTENT && guard->mode == mode;
    guard->awaits = IRR_TCG_AWAITS_OUTCOME;
    return in_turn;
}

static bool accept_turn(irr_tcg_guard_t *guard, const irr_tcg_transaction_t *transaction)
{
    switch (irr_tcg_purpose(transaction->command)) {
    case IRR_TCG_WRITE_NAME:
        if (guard->awaits != IRR_TCG_AWAITS_NAME || guard->mode == IRR_TCG_MODE_UNKNOWN) {
            return false;
        }
        guard->awaits = IRR_TCG_AWAITS_CONTENT;
        return true;
    case IRR_TCG_WRITE_VERDICT:
        return accept_content(guard, IRR_TCG_MODE_POP);
    case IRR_TCG_WRITE_CARDS:
        return accept_content(guard, IRR_TCG_MODE_CARDS);
    case IRR_TCG_WRITE_DECK:
        return accept_content(guard, IRR_TCG_MODE_DECK);
    case IRR_TCG_WRITE_OUTCOME:
        return transaction->data[0] != 0 || guard->awaits == IRR_TCG_AWAITS_OUTCOME;
    case IRR_TCG_WRITE_RECEIPT:
        return guard->awaits_receipt;
    default:
        return true;
    }
}

static bool check_command(irr_tcg_guard_t *guard, const irr_tcg_transaction_t *transaction,
                          irr_refusal_t *refusal)
{
    const uint8_t *data = transaction->data;
    if (!accept_turn(guard, transaction)) {
        return refuse_command(transaction->command, ", out of turn", refusal);
    }
    switch (irr_tcg_purpose(transaction->command)) {
    case IRR_TCG_OTHER:
        return refuse_command(transaction->command, "", refusal);
    case IRR_TCG_WRITE_NAME:
        return check_name(data, refusal);
    case IRR_TCG_WRITE_VERDICT:
        return data[0] == 0 || data[0] == POPPED_BEFORE ||
               irr_refuse(refusal, "the Card Pop verdict %02X", data[0]);
    case IRR_TCG_WRITE_CARDS:
        return check_list(data, refusal);
    case IRR_TCG_WRITE_DECK:
        return check_deck(data, refusal);
    case IRR_TCG_WRITE_RECEIPT:
        return irr_tcg_is_receipt(data) || irr_refuse(refusal, "a receipt that is not one");
    default:
        return true;
    }
}

bool irr_tcg_guard_incoming(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal)
{
    irr_tcg_guard_t *guard = state;
    irr_tcg_transaction_t transaction;
    if (data[0] == IRR_TCG_MESSAGE_OPEN) {
        *guard = (irr_tcg_guard_t){0};
    }
    if (data[0] != IRR_TCG_MESSAGE_COMMAND && data[0] != IRR_TCG_MESSAGE_DATA) {
        return true;
    }
    if (!irr_tcg_parse_message(data, size, &transaction)) {
        return irr_refuse(refusal, "a transaction of the wrong length");
    }
    return data[0] == IRR_TCG_MESSAGE_DATA ? check_data(&transaction, refusal)
                                           : check_command(guard, &transaction, refusal);
}

void irr_tcg_guard_outgoing(void *state, const uint8_t *data, size_t size)
{
    irr_tcg_guard_t *guard = state;
    irr_tcg_transaction_t transaction;
    if (!irr_tcg_parse_message(data, size, &transaction)) {
        return;
    }
    irr_tcg_purpose_t purpose = irr_tcg_purpose(transaction.command);
    if (data[0] == IRR_TCG_MESSAGE_DATA && purpose == IRR_TCG_READ_IDENTITY) {
        guard->mode = (uint8_t)irr_tcg_mode(transaction.data);
    } else if (purpose == IRR_TCG_WRITE_CARDS) {
        guard->awaits_receipt = true;
    }
}
