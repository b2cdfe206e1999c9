#include "proto/protocols/pokemon_gba/meaning.h"

#include <stdio.h>

#define LINK_FAMILY_SHIFT 8

static const char *name_of_version(uint16_t version)
{
    static const char *const names[] = {"Sapphire", "Ruby", "Emerald", "FireRed", "LeafGreen"};
    size_t index = (size_t)version - IRR_GEN3_SAPPHIRE;
    return index < IRR_COUNT(names) ? names[index] : "an unknown game";
}

static const char *name_of_link(uint32_t link_type)
{
    switch (link_type) {
    case IRR_GEN3_LINK_COUNTER:
        return "the Trade Center's counter";
    case IRR_GEN3_LINK_ROOM:
        return "the Trade Center";
    case IRR_GEN3_LINK_MENU:
        return "the trade menu";
    case IRR_GEN3_LINK_TRADE:
        return "the trade";
    default:
        return link_type >> LINK_FAMILY_SHIFT == 0x22 ? "a battle" : "another link room";
    }
}

static irr_gen3_name_t name_of_player(const irr_gen3_player_t *player)
{
    return irr_gen3_name(player->name, sizeof player->name, player->language);
}

/* Begins the meaning with who sent the unit, once that is known. */
static void describe_sender(irr_description_t *description, const irr_gen3_sender_t *sender)
{
    if (sender->player.has_marks) {
        irr_gen3_name_t name = name_of_player(&sender->player);
        irr_describe_text(description, "from", name.text);
        irr_describe(description, "%s ", name.text);
    }
}

static void describe_number(irr_description_t *description, const char *key, uint32_t value,
                            int digits)
{
    char text[sizeof "FFFFFFFF"];
    snprintf(text, sizeof text, "%0*X", digits, (unsigned)value);
    irr_describe_text(description, key, text);
}

/* ---- Blocks ---- */

static void describe_player(irr_description_t *description, const irr_gen3_player_t *player)
{
    irr_describe(description, "plays %s, and joins %s", name_of_version(player->version),
                 name_of_link(player->link_type));
    irr_describe_text(description, "name", name_of_player(player).text);
    describe_number(description, "id", player->id, 8);
    describe_number(description, "version", player->version, 4);
    describe_number(description, "link_type", player->link_type, 4);
    irr_describe_int(description, "gender", player->gender);
    irr_describe_int(description, "language", player->language);
}

static irr_gen3_name_t nickname_of(const irr_gen3_pokemon_t *pokemon)
{
    return irr_gen3_name(pokemon->nickname, sizeof pokemon->nickname, pokemon->language);
}

static void describe_pokemon(irr_description_t *description, const irr_gen3_pokemon_t *pokemon)
{
    if (pokemon->is_bad_egg || pokemon->is_egg) {
        irr_describe(description, pokemon->is_bad_egg ? "a Bad Egg" : "an egg");
    } else {
        irr_describe(description, "%s (species %u, level %u)", nickname_of(pokemon).text,
                     pokemon->species, pokemon->level);
    }
}

/* One field holds all that is known of the Pokémon in a slot. */
static void describe_slot(irr_description_t *description, const irr_gen3_pokemon_t *pokemon,
                          size_t slot)
{
    char key[16], text[256];
    const uint16_t *moves = pokemon->moves;
    snprintf(key, sizeof key, "party_%u", (unsigned)slot);
    snprintf(text, sizeof text,
             "nickname %s, species %u, level %u, item %u, moves %u %u %u %u, personality %08X, "
             "trainer %s %08X, checksum %04X",
             nickname_of(pokemon).text, pokemon->species, pokemon->level, pokemon->item, moves[0],
             moves[1], moves[2], moves[3], (unsigned)pokemon->personality,
             irr_gen3_name(pokemon->trainer, sizeof pokemon->trainer, pokemon->language).text,
             (unsigned)pokemon->trainer_id, pokemon->checksum);
    irr_describe_text(description, key, text);
}

static void describe_party(irr_description_t *description, const irr_gen3_sender_t *sender)
{
    size_t first = irr_gen3_latest_slot(sender);
    irr_describe(description, "has %s",
                 irr_gen3_party_member(sender, first) ? "" : "no more in the party");
    for (size_t slot = first; slot <= first + 1 && irr_gen3_party_member(sender, slot); slot++) {
        irr_describe(description, "%s", slot > first ? " and " : "");
        describe_pokemon(description, &sender->party[slot]);
        describe_slot(description, &sender->party[slot], slot);
    }
}

static void describe_mail(irr_description_t *description, const uint8_t *data)
{
    int letters = 0;
    for (size_t i = 0; i < IRR_GEN3_PARTY_SLOTS; i++) {
        letters += irr_gen3_u16(data + i * IRR_GEN3_LETTER_BYTES + IRR_GEN3_LETTER_ITEM) != 0;
    }
    irr_describe(description, "has %d letter%s in the party", letters, letters == 1 ? "" : "s");
    irr_describe_int(description, "letters", letters);
}

static const char *phrase_of_choice(uint16_t choice)
{
    static const struct {
        uint16_t choice;
        const char *phrase;
    } phrases[] = {
        {IRR_GEN3_CHOICE_YES, "agrees to the trade"},
        {IRR_GEN3_CHOICE_NO, "declines the trade"},
        {IRR_GEN3_CHOICE_TRADE, "starts the trade"},
        {IRR_GEN3_CHOICE_CALL_OFF, "calls the trade off"},
        {IRR_GEN3_CHOICE_LEAVE, "wants to leave the menu"},
        {IRR_GEN3_CHOICE_STAY, "still wants to trade"},
        {IRR_GEN3_CHOICE_BOTH_LEAVE, "closes the menu"},
        {IRR_GEN3_CHOICE_FINISHED, "has seen the Pokémon arrive"},
        {IRR_GEN3_CHOICE_SAVE, "goes on to save"},
    };
    for (size_t i = 0; i < IRR_COUNT(phrases); i++) {
        if (phrases[i].choice == choice) {
            return phrases[i].phrase;
        }
    }
    return "sends a choice that the games ignore";
}

static void describe_choice(irr_description_t *description, const irr_gen3_sender_t *sender)
{
    uint16_t choice = irr_gen3_u16(sender->data), slot = irr_gen3_u16(sender->data + 2);
    describe_number(description, "choice", choice, 4);
    if (choice != IRR_GEN3_CHOICE_OFFER && choice != IRR_GEN3_CHOICE_PARENT_OFFER) {
        irr_describe(description, "%s", phrase_of_choice(choice));
        return;
    }
    const irr_gen3_pokemon_t *pokemon = irr_gen3_party_member(sender, slot);
    irr_describe_int(description, "slot", slot);
    irr_describe(description, "offers %s", pokemon ? "" : "an empty slot");
    if (pokemon) {
        describe_pokemon(description, pokemon);
    }
}

static void describe_block(const irr_unit_t *unit, irr_description_t *description)
{
    static const char *const contents[] = {
        [IRR_GEN3_BLOCK_OTHER] = "other",   [IRR_GEN3_BLOCK_PLAYER] = "player",
        [IRR_GEN3_BLOCK_CARD] = "card",     [IRR_GEN3_BLOCK_PARTY] = "party",
        [IRR_GEN3_BLOCK_MAIL] = "mail",     [IRR_GEN3_BLOCK_RIBBONS] = "ribbons",
        [IRR_GEN3_BLOCK_CHOICE] = "choice",
    };
    const irr_gen3_sender_t *sender = unit->context;
    describe_sender(description, sender);
    irr_describe_text(description, "content", contents[sender->kind]);
    switch (sender->kind) {
    case IRR_GEN3_BLOCK_PLAYER:
        describe_player(description, &sender->player);
        break;
    case IRR_GEN3_BLOCK_CARD:
        irr_describe(description, "shows a trainer card");
        irr_describe_int(description, "stars", sender->data[IRR_GEN3_CARD_STARS]);
        break;
    case IRR_GEN3_BLOCK_PARTY:
        describe_party(description, sender);
        break;
    case IRR_GEN3_BLOCK_MAIL:
        describe_mail(description, sender->data);
        break;
    case IRR_GEN3_BLOCK_RIBBONS:
        irr_describe(description, "shares the list of gift ribbons");
        break;
    case IRR_GEN3_BLOCK_CHOICE:
        describe_choice(description, sender);
        break;
    case IRR_GEN3_BLOCK_OTHER:
        irr_describe(description, "sends %zu bytes", sender->size);
        break;
    }
}

/* ---- Commands ---- */

static const char *phrase_of_key(uint16_t key)
{
    static const char *const phrases[] = {
        "presses nothing", "walks down",      "walks up",        "walks left", "walks right",
        "sits down",       "leaves the room", "opens the menu",  "presses A",  "is free again",
        "is catching up",  "is catching up",  "leaves the seat",
    };
    size_t index = (size_t)key - IRR_GEN3_KEY_NONE;
    return index < IRR_COUNT(phrases) ? phrases[index] : "presses an unknown key";
}

static void describe_command(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_gen3_sender_t *sender = unit->context;
    uint16_t name = irr_gen3_u16(unit->data), argument = irr_gen3_u16(unit->data + 2);
    describe_sender(description, sender);
    describe_number(description, "command", name, 4);
    if (name == IRR_GEN3_REQUEST_PLAYERS) {
        irr_describe(description, "opens the link for %s", name_of_link(argument));
        describe_number(description, "link_type", argument, 4);
    } else if (name == IRR_GEN3_REQUEST_BLOCKS) {
        irr_describe(description, "asks for the next blocks");
    } else if (name == IRR_GEN3_KEY) {
        irr_describe(description, "%s", phrase_of_key(argument));
    } else if (name == IRR_GEN3_BARRIER) {
        bool has_saved = irr_gen3_has_reached_commit(sender);
        bool is_deciding = has_saved && sender->barriers == IRR_GEN3_DECIDING_BARRIER;
        irr_describe(description, is_deciding ? "is ready to commit the trade"
                                  : has_saved ? "has saved the trade"
                                              : "waits for the others");
    } else if (name == IRR_GEN3_CLOSE) {
        irr_describe(description, "closes the link");
    } else {
        irr_describe(description, "sends the command %04X", name);
    }
}

bool irr_gen3_narrate(irr_gen3_narrator_t *narrator, const irr_gen3_command_t *command,
                      irr_unit_t *unit)
{
    irr_gen3_sender_t *sender = &narrator->sender;
    uint16_t name = command->words[0];
    bool is_stray_part = name == IRR_GEN3_BLOCK_PART && !sender->is_in_block;
    if (irr_gen3_sender_take(sender, command)) {
        bool fits = sender->size <= sizeof sender->data;
        *unit = (irr_unit_t){.kind = "block",
                             .data = sender->data,
                             .size = fits ? sender->size : sizeof sender->data,
                             .describe = describe_block,
                             .context = sender};
        return true;
    }
    bool is_of_block = name == IRR_GEN3_BLOCK_BEGINS || name == IRR_GEN3_BLOCK_PART;
    bool is_same_key = name == IRR_GEN3_KEY && command->words[1] == narrator->key;
    if (name == 0 || is_same_key || (is_of_block && !is_stray_part)) {
        return false;
    }
    if (name == IRR_GEN3_KEY) {
        narrator->key = command->words[1];
    }
    irr_gen3_command_bytes(command, narrator->command);
    *unit = (irr_unit_t){.kind = "command",
                         .data = narrator->command,
                         .size = sizeof narrator->command,
                         .error = is_stray_part ? "this data belongs to no block" : NULL,
                         .describe = describe_command,
                         .context = sender};
    return true;
}

static void describe_phrase(const irr_unit_t *unit, irr_description_t *description)
{
    irr_describe(description, "%s", (const char *)unit->context);
}

irr_unit_t irr_gen3_start_unit(void)
{
    return (irr_unit_t){
        .kind = "start", .describe = describe_phrase, .context = "the parent ends the handshake"};
}

irr_unit_t irr_gen3_commit_unit(void)
{
    return (irr_unit_t){
        .kind = "commit", .describe = describe_phrase, .context = "both games commit the trade"};
}
