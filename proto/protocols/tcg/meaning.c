#include "proto/protocols/tcg/meaning.h"

#include <stdio.h>
#include <string.h>

#define LATIN_FONT 0x03
#define LATIN_A 0x30
#define KANA_FONT 0x0E /* and the one after it; both have the digits */
#define KANA_ZERO 0x60
#define KANA_SPACE 0x70
#define MAX_LISTED_CARDS 8

const char *irr_tcg_mode_name(irr_tcg_mode_t mode)
{
    static const char *const names[] = {"something unknown", "Card Pop", "cards", "a deck"};
    return names[mode];
}

static char wide_character(uint8_t font, uint8_t code)
{
    if (font == LATIN_FONT && code >= LATIN_A && code < LATIN_A + 26) {
        return (char)('A' + code - LATIN_A);
    }
    if (font >= KANA_FONT && code >= KANA_ZERO && code < KANA_ZERO + 10) {
        return (char)('0' + code - KANA_ZERO);
    }
    return font >= KANA_FONT && code == KANA_SPACE ? ' ' : '?';
}

void irr_tcg_player_name(const uint8_t *record, char text[IRR_TCG_MAX_TEXT_BYTES])
{
    size_t length = 0;
    for (; length < IRR_TCG_NAME_CHARACTERS && record[2 * length]; length++) {
        text[length] = wide_character(record[2 * length], record[2 * length + 1]);
    }
    text[length] = '\0';
}

static void deck_name(const uint8_t *deck, char text[IRR_TCG_MAX_TEXT_BYTES])
{
    size_t length = 0;
    for (size_t i = 0; i < IRR_TCG_DECK_NAME_BYTES && deck[i]; i++) {
        if (deck[i] >= ' ') {
            text[length++] = (char)(deck[i] <= '~' ? deck[i] : '?');
        }
    }
    text[length] = '\0';
}

void irr_tcg_name_command(const uint8_t *command, char *text, size_t capacity)
{
    unsigned address = irr_tcg_address(command);
    size_t count = irr_tcg_count(command);
    const char *plural = count == 1 ? "" : "s";
    const char *place = address >= 0xA000 && address < 0xC000 ? ", in the save" : "";
    switch (irr_tcg_operation(command)) {
    case IRR_TCG_CLOSE:
        snprintf(text, capacity, "a close");
        break;
    case IRR_TCG_READ:
        snprintf(text, capacity, "a read of %zu byte%s from %04X%s", count, plural, address, place);
        break;
    case IRR_TCG_WRITE:
        snprintf(text, capacity, "a write of %zu byte%s to %04X%s", count, plural, address, place);
        break;
    case IRR_TCG_CALL:
        snprintf(text, capacity, "a call to %04X", address);
        break;
    default:
        snprintf(text, capacity, "the unknown operation %u", irr_tcg_operation(command));
    }
}

void irr_tcg_describe_command(irr_description_t *description, const uint8_t *command)
{
    static const char *const operations[] = {"close", "nothing", "read", "write", "call"};
    static const char *const phrases[] = {
        [IRR_TCG_READ_IDENTITY] = "asks what the other is ready for",
        [IRR_TCG_READ_NAME] = "asks for the other's name",
        [IRR_TCG_READ_HISTORY] = "asks for the Card Pop history",
        [IRR_TCG_WRITE_NAME] = "writes its name",
        [IRR_TCG_WRITE_VERDICT] = "writes the Card Pop verdict",
        [IRR_TCG_WRITE_CARDS] = "writes a list of cards",
        [IRR_TCG_WRITE_DECK] = "writes a deck",
        [IRR_TCG_WRITE_OUTCOME] = "writes the outcome",
        [IRR_TCG_WRITE_RECEIPT] = "writes a receipt",
        [IRR_TCG_CLOSING] = "closes",
    };
    uint8_t operation = irr_tcg_operation(command);
    irr_describe_text(description, "operation",
                      operation < IRR_COUNT(operations) ? operations[operation] : "unknown");
    if (irr_tcg_count(command) > 0 || operation == IRR_TCG_CALL) {
        irr_describe_int(description, "address", irr_tcg_address(command));
        irr_describe_int(description, "count", (int64_t)irr_tcg_count(command));
    }
    char name[64];
    irr_tcg_name_command(command, name, sizeof name);
    const char *phrase = phrases[irr_tcg_purpose(command)];
    irr_describe(description, "%s", phrase ? phrase : name);
}

static void describe_cards(irr_description_t *description, const uint8_t *cards)
{
    size_t count = strnlen((const char *)cards, IRR_TCG_DECK_CARDS);
    irr_describe_hex(description, "cards", cards, count);
    irr_describe(description, "%zu card%s", count, count == 1 ? "" : "s");
    for (size_t i = 0; i < count && i < MAX_LISTED_CARDS; i++) {
        irr_describe(description, "%s#%u", i ? ", " : ": ", cards[i]);
    }
    if (count > MAX_LISTED_CARDS) {
        irr_describe(description, " and more");
    }
}

static void describe_history(irr_description_t *description, const uint8_t *history)
{
    unsigned count = 0;
    for (size_t at = 0; at < IRR_TCG_MAX_DATA_BYTES; at += IRR_TCG_NAME_BYTES) {
        count += history[at] != 0;
    }
    irr_describe(description, "a Card Pop history of %u name%s", count, count == 1 ? "" : "s");
}

void irr_tcg_describe_data(irr_description_t *description, const uint8_t *command,
                           const uint8_t *data)
{
    char text[IRR_TCG_MAX_TEXT_BYTES];
    switch (irr_tcg_purpose(command)) {
    case IRR_TCG_READ_IDENTITY:
        irr_describe(description, "word that it is ready for %s",
                     irr_tcg_mode_name(irr_tcg_mode(data)));
        break;
    case IRR_TCG_READ_NAME:
    case IRR_TCG_WRITE_NAME:
        irr_tcg_player_name(data, text);
        irr_describe_text(description, "name", text);
        irr_describe(description, "the name %s", text);
        break;
    case IRR_TCG_READ_HISTORY:
        describe_history(description, data);
        break;
    case IRR_TCG_WRITE_VERDICT:
        irr_describe(description, "the verdict that they %s",
                     data[0] ? "have popped before" : "may pop");
        break;
    case IRR_TCG_WRITE_CARDS:
        describe_cards(description, data);
        break;
    case IRR_TCG_WRITE_DECK:
        deck_name(data, text);
        irr_describe_text(description, "deck", text);
        irr_describe_hex(description, "cards", data + IRR_TCG_DECK_NAME_BYTES, IRR_TCG_DECK_CARDS);
        irr_describe(description, "the deck \"%s\"", text);
        break;
    case IRR_TCG_WRITE_OUTCOME:
        irr_describe(description, "word that %s",
                     data[0] ? "the screens do not match" : "all went well");
        break;
    case IRR_TCG_WRITE_RECEIPT:
        irr_describe(description, "a receipt for the cards");
        break;
    default:
        irr_describe(description, "the bytes at %04X", irr_tcg_address(command));
    }
}
