#include "proto/protocols/pokemon_gba/contents.h"

#define JAPANESE_NAME_BYTES 6 /* the western games add four bytes to such a name, in place */
#define UNUSED_LANGUAGE 6
#define LAST_LANGUAGE 7
#define MAX_STARS 4
#define LAST_ICON 439 /* the forms of Unown follow the species */
#define MAX_LEVEL 100
#define LAST_MOVE 354
#define FIRST_MAIL_ITEM 121
#define LAST_MAIL_ITEM 132
#define FIRST_LETTER_UNOWN 30000 /* on a letter, its 28 forms have numbers of their own */
#define LAST_LETTER_UNOWN 30027
#define LAST_RIBBON 64

static bool is_species(unsigned species)
{
    return (species >= 1 && species <= 251) || (species >= 277 && species <= 411);
}

static unsigned last_item_of(uint16_t version)
{
    bool is_frlg = version == IRR_GEN3_FIRE_RED || version == IRR_GEN3_LEAF_GREEN;
    return version == IRR_GEN3_EMERALD ? 376 : is_frlg ? 374 : 348;
}

/* What follows the end mark is left over, and never read. */
static bool is_plain_text(const uint8_t *text, size_t size, bool must_end)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] >= IRR_GEN3_FIRST_TEXT_COMMAND) {
            return text[i] == IRR_GEN3_TEXT_END;
        }
    }
    return !must_end;
}

static bool check_name(const uint8_t *name, size_t size, irr_refusal_t *refusal)
{
    return is_plain_text(name, size, true) ||
           irr_refuse(refusal, "a trainer's name that has no end, or has commands in it");
}

bool irr_gen3_check_link_type(uint32_t link_type, irr_refusal_t *refusal)
{
    return link_type == IRR_GEN3_LINK_COUNTER || link_type == IRR_GEN3_LINK_ROOM ||
           link_type == IRR_GEN3_LINK_MENU || link_type == IRR_GEN3_LINK_TRADE ||
           irr_refuse(refusal, "a battle or another link room, since it can check only trades. "
                               "The others work when both players trust the room");
}

static bool check_player(const irr_gen3_player_t *player, irr_refusal_t *refusal)
{
    if (!player->has_marks || player->version < IRR_GEN3_SAPPHIRE ||
        player->version > IRR_GEN3_LEAF_GREEN || player->language == 0 ||
        player->language == UNUSED_LANGUAGE || player->language > LAST_LANGUAGE) {
        return irr_refuse(refusal, "a player of an unknown game or language");
    }
    if (player->gender > 1) {
        return irr_refuse(refusal, "a player of gender %u", player->gender);
    }
    bool is_japanese = player->language == IRR_GEN3_JAPANESE;
    return check_name(player->name, is_japanese ? JAPANESE_NAME_BYTES : IRR_GEN3_NAME_BYTES,
                      refusal) &&
           irr_gen3_check_link_type(player->link_type, refusal);
}

static bool check_card(const uint8_t *card, const irr_gen3_player_t *player, irr_refusal_t *refusal)
{
    if (card[IRR_GEN3_CARD_GENDER] > 1 || card[IRR_GEN3_CARD_STARS] > MAX_STARS) {
        return irr_refuse(refusal, "a trainer card of gender %u with %u stars",
                          card[IRR_GEN3_CARD_GENDER], card[IRR_GEN3_CARD_STARS]);
    }
    for (size_t i = 0; player->version >= IRR_GEN3_FIRE_RED && i < IRR_GEN3_PARTY_SLOTS; i++) {
        uint16_t icon = irr_gen3_u16(card + IRR_GEN3_CARD_ICONS + 2 * i);
        if (icon > LAST_ICON) {
            return irr_refuse(refusal, "a trainer card that shows species %u", icon);
        }
    }
    return check_name(card + IRR_GEN3_CARD_NAME, IRR_GEN3_NAME_BYTES, refusal);
}

static bool check_pokemon(const irr_gen3_pokemon_t *pokemon, uint16_t receiver_version,
                          irr_refusal_t *refusal)
{
    if (pokemon->is_bad_egg) {
        return irr_refuse(refusal, "a Bad Egg, or a Pokemon with a wrong checksum");
    }
    if (!is_plain_text(pokemon->nickname, sizeof pokemon->nickname, false) ||
        !is_plain_text(pokemon->trainer, sizeof pokemon->trainer, false)) {
        return irr_refuse(refusal, "a Pokemon with commands in its name or its trainer's");
    }
    if (pokemon->species == 0) {
        return true;
    }
    if (!is_species(pokemon->species)) {
        return irr_refuse(refusal, "a Pokemon of species %u", pokemon->species);
    }
    if (pokemon->level == 0 || pokemon->level > MAX_LEVEL) {
        return irr_refuse(refusal, "a Pokemon of level %u", pokemon->level);
    }
    if (pokemon->item > last_item_of(receiver_version)) {
        return irr_refuse(refusal, "a Pokemon that holds item %u", pokemon->item);
    }
    for (size_t i = 0; i < IRR_GEN3_MOVES; i++) {
        if (pokemon->moves[i] > LAST_MOVE) {
            return irr_refuse(refusal, "a Pokemon that knows move %u", pokemon->moves[i]);
        }
    }
    return pokemon->mail == IRR_GEN3_NO_MAIL || pokemon->mail < IRR_GEN3_PARTY_SLOTS ||
           irr_refuse(refusal, "a Pokemon that carries letter %u", pokemon->mail);
}

static bool check_party(const irr_gen3_sender_t *sender, uint16_t receiver_version,
                        irr_refusal_t *refusal)
{
    const irr_gen3_pokemon_t *pair = &sender->party[irr_gen3_latest_slot(sender)];
    return check_pokemon(&pair[0], receiver_version, refusal) &&
           check_pokemon(&pair[1], receiver_version, refusal) &&
           (irr_gen3_party_member(sender, 0) || irr_refuse(refusal, "an empty party"));
}

/* A letter without an item counts as a free place, and is never shown. */
static bool check_letter(const uint8_t *letter, irr_refusal_t *refusal)
{
    uint16_t item = irr_gen3_u16(letter + IRR_GEN3_LETTER_ITEM);
    uint16_t species = irr_gen3_u16(letter + IRR_GEN3_LETTER_SPECIES);
    if (item == 0) {
        return true;
    }
    if (item < FIRST_MAIL_ITEM || item > LAST_MAIL_ITEM) {
        return irr_refuse(refusal, "a letter that is item %u", item);
    }
    if (species > LAST_ICON && (species < FIRST_LETTER_UNOWN || species > LAST_LETTER_UNOWN)) {
        return irr_refuse(refusal, "a letter that shows species %u", species);
    }
    return check_name(letter + IRR_GEN3_LETTER_NAME, IRR_GEN3_NAME_BYTES, refusal);
}

static bool check_mail(const uint8_t *mail, irr_refusal_t *refusal)
{
    for (size_t i = 0; i < IRR_GEN3_PARTY_SLOTS; i++) {
        if (!check_letter(mail + i * IRR_GEN3_LETTER_BYTES, refusal)) {
            return false;
        }
    }
    return true;
}

static bool check_ribbons(const uint8_t *ribbons, irr_refusal_t *refusal)
{
    for (size_t i = 0; i < IRR_GEN3_RIBBONS; i++) {
        if (ribbons[i] > LAST_RIBBON) {
            return irr_refuse(refusal, "gift ribbon %u", ribbons[i]);
        }
    }
    return true;
}

bool irr_gen3_check_contents(const irr_gen3_sender_t *sender, uint16_t receiver_version,
                             irr_refusal_t *refusal)
{
    switch (sender->kind) {
    case IRR_GEN3_BLOCK_PLAYER:
        return check_player(&sender->player, refusal);
    case IRR_GEN3_BLOCK_CARD:
        return check_card(sender->data, &sender->player, refusal);
    case IRR_GEN3_BLOCK_PARTY:
        return check_party(sender, receiver_version, refusal);
    case IRR_GEN3_BLOCK_MAIL:
        return check_mail(sender->data, refusal);
    case IRR_GEN3_BLOCK_RIBBONS:
        return check_ribbons(sender->data, refusal);
    default:
        return irr_refuse(refusal, "a block that is no part of a trade");
    }
}
