#include "proto/protocols/mystery_gift/records.h"

#include <string.h>

/* Offsets in a player record. */
enum {
    KIND = 0,
    ID = 1,
    NAME = 3,
    CAUGHT = 14,
    OFFERS_DECORATION = 15,
    ITEM = 16,
    DECORATION = 17,
    WAITING_ITEM = 18,
    GIFTS_TODAY = 19,
};

/* Offsets in a member of a party. */
enum {
    LEVEL = 0,
    SPECIES = 1,
    MOVES = 2,
    MEMBER_BYTES = 6,
};

#define KIND_GAME 1
#define KIND_TOY 3
#define LAST_KIND 4
#define GIFT_TABLE_ENTRIES 37

#define END_OF_NAME 0x50
#define SPACE 0x7F
#define MAX_NAME_LENGTH 7 /* the games' text boxes leave no room for more */

#define END_OF_PARTY 0xFF
#define MAX_MEMBERS 6
#define MAX_LEVEL 100
#define LAST_SPECIES 251
#define LAST_MOVE 251

/* The characters of the naming screens beside letters and digits. */
static const char *const symbols[256] = {
    [SPACE] = " ", [0x9A] = "(", [0x9B] = ")",  [0x9C] = ":",  [0x9D] = ";", [0x9E] = "[",
    [0x9F] = "]",  [0xC0] = "Ä", [0xC1] = "Ö",  [0xC2] = "Ü",  [0xC3] = "ä", [0xC4] = "ö",
    [0xC5] = "ü",  [0xE0] = "'", [0xE1] = "PK", [0xE2] = "MN", [0xE3] = "-", [0xE6] = "?",
    [0xE7] = "!",  [0xE8] = ".", [0xE9] = "&",  [0xEA] = "é",  [0xEF] = "♂", [0xF1] = "×",
    [0xF2] = ".",  [0xF3] = "/", [0xF4] = ",",  [0xF5] = "♀",
};

/* Returns the end of what it wrote. */
static char *put_character(char *text, uint8_t code)
{
    if (code >= 0x80 && code <= 0x99) {
        *text++ = (char)('A' + code - 0x80);
    } else if (code >= 0xA0 && code <= 0xB9) {
        *text++ = (char)('a' + code - 0xA0);
    } else if (code >= 0xF6) {
        *text++ = (char)('0' + code - 0xF6);
    } else {
        text = stpcpy(text, symbols[code] ? symbols[code] : "?");
    }
    return text;
}

irr_gift_name_t irr_gift_player_name(const uint8_t *player)
{
    irr_gift_name_t name = {0};
    char *end = name.text;
    for (int i = 0; i < IRR_GIFT_NAME_BYTES && player[NAME + i] != END_OF_NAME; i++) {
        end = put_character(end, player[NAME + i]);
    }
    return name;
}

bool irr_gift_player_has_party(const uint8_t *player)
{
    return player[KIND] < KIND_TOY;
}

irr_gift_history_t irr_gift_history(const uint8_t *player)
{
    return (irr_gift_history_t){
        .trainer_id = (uint16_t)(player[ID] << 8 | player[ID + 1]),
        .gifts_today = player[GIFTS_TODAY],
        .has_gift_waiting = player[WAITING_ITEM] != 0,
        .is_counted = player[KIND] != KIND_TOY,
    };
}

const uint8_t *irr_gift_dummy_record(irr_gift_record_t record)
{
    static const uint8_t player[IRR_GIFT_PLAYER_BYTES] = {[KIND] = KIND_GAME, [NAME] = END_OF_NAME};
    static const uint8_t party[IRR_GIFT_PARTY_BYTES] = {END_OF_PARTY};
    return record == IRR_GIFT_PLAYER ? player : party;
}

static const char *check_name(const uint8_t *name)
{
    const uint8_t *end = memchr(name, END_OF_NAME, IRR_GIFT_NAME_BYTES);
    if (!end) {
        return "a trainer's name that is not terminated";
    }
    if (end - name > MAX_NAME_LENGTH) {
        return "a trainer's name that is too long";
    }
    for (; name < end; name++) {
        /* The games obey lower codes as commands while they print, and some of those run code. */
        if (*name < SPACE) {
            return "a trainer's name with a control code in it";
        }
    }
    return NULL;
}

static const char *check_player(const uint8_t *player)
{
    if (player[KIND] < KIND_GAME || player[KIND] > LAST_KIND) {
        return "a player record of an unknown kind";
    }
    if (player[OFFERS_DECORATION] > 1 || player[ITEM] >= GIFT_TABLE_ENTRIES ||
        player[DECORATION] >= GIFT_TABLE_ENTRIES) {
        return "a gift that does not exist";
    }
    return check_name(player + NAME);
}

static const char *check_member(const uint8_t *member)
{
    if (member[LEVEL] < 1 || member[LEVEL] > MAX_LEVEL) {
        return "a party member of an impossible level";
    }
    if (member[SPECIES] < 1 || member[SPECIES] > LAST_SPECIES) {
        return "a party member of a species that does not exist";
    }
    for (int i = MOVES; i < MEMBER_BYTES; i++) {
        if (member[i] > LAST_MOVE) {
            return "a party member with a move that does not exist";
        }
    }
    return NULL;
}

static int count_members(const uint8_t *party)
{
    int count = 0;
    while (count < MAX_MEMBERS && party[count * MEMBER_BYTES] != END_OF_PARTY) {
        count++;
    }
    return count;
}

static const char *check_party(const uint8_t *party)
{
    int count = count_members(party);
    const char *fault =
        party[count * MEMBER_BYTES] == END_OF_PARTY ? NULL : "a party that is not terminated";
    for (int i = 0; i < count && !fault; i++) {
        fault = check_member(party + i * MEMBER_BYTES);
    }
    return fault;
}

const char *irr_gift_check_record(irr_gift_record_t record, const uint8_t *bytes)
{
    return record == IRR_GIFT_PLAYER ? check_player(bytes) : check_party(bytes);
}

void irr_gift_describe_player(irr_description_t *description, const uint8_t *player)
{
    irr_gift_name_t name = irr_gift_player_name(player);
    bool decoration = player[OFFERS_DECORATION];
    irr_describe(description, "%s offers %s", name.text[0] ? name.text : "a nameless player",
                 decoration ? "a decoration" : "an item");
    if (player[WAITING_ITEM]) {
        irr_describe(description, ", but has a gift to collect first");
    }
    irr_describe_text(description, "record", "player");
    irr_describe_text(description, "name", name.text);
    irr_describe_int(description, "trainer_id", player[ID] << 8 | player[ID + 1]);
    irr_describe_int(description, "caught", player[CAUGHT]);
    irr_describe_bool(description, "offers_decoration", decoration);
    irr_describe_int(description, "item_index", player[ITEM]);
    irr_describe_int(description, "decoration_index", player[DECORATION]);
    irr_describe_int(description, "waiting_item", player[WAITING_ITEM]);
    irr_describe_int(description, "gifts_today", player[GIFTS_TODAY]);
}

void irr_gift_describe_party(irr_description_t *description, const uint8_t *party,
                             const char *owner)
{
    int count = count_members(party);
    irr_describe(description, "%s%sparty%s", owner[0] ? owner : "a ", owner[0] ? "'s " : "",
                 count ? "" : " of none");
    for (int i = 0; i < count; i++) {
        const uint8_t *member = party + i * MEMBER_BYTES;
        irr_describe(description, "%s No. %d at level %d", i ? "," : ":", member[SPECIES],
                     member[LEVEL]);
    }
    irr_describe_text(description, "record", "party");
    irr_describe_int(description, "members", count);
}
