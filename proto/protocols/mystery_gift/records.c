#include "proto/protocols/mystery_gift/records.h"

#include "proto/protocols/mystery_gift/toy_gifts.h"

#include <string.h>

/* Offsets in a player record. */
enum {
    KIND = 0,
    ID = 1,
    NAME = 3,
};

/* Offsets from the end of its name. */
enum {
    CAUGHT,
    OFFERS_DECORATION,
    ITEM,
    DECORATION,
    WAITING_ITEM,
    GIFTS_TODAY,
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

#define END_OF_PARTY 0xFF
#define MAX_MEMBERS 6
#define MAX_LEVEL 100
#define LAST_SPECIES 251
#define LAST_MOVE 251

static const uint8_t *after_name(const irr_gift_data_t *player)
{
    return player->bytes + NAME + player->layout->name_bytes;
}

irr_gift_data_t irr_gift_data(irr_gift_record_t record, const uint8_t *bytes, size_t size)
{
    irr_gift_data_t data = {irr_gift_layout_of_record(record, size)};
    if (data.layout) {
        memcpy(data.bytes, bytes, size);
    }
    return data;
}

irr_gift_name_t irr_gift_player_name(const irr_gift_data_t *player)
{
    return player->layout ? irr_gift_read_name(player->layout, player->bytes + NAME)
                          : (irr_gift_name_t){0};
}

bool irr_gift_player_has_party(const irr_gift_data_t *player)
{
    return player->layout != &irr_gift_sakura && player->bytes[KIND] < KIND_TOY;
}

irr_gift_history_t irr_gift_history(const irr_gift_data_t *player)
{
    return (irr_gift_history_t){
        .trainer_id = (uint16_t)(player->bytes[ID] << 8 | player->bytes[ID + 1]),
        .gifts_today = after_name(player)[GIFTS_TODAY],
        .has_gift_waiting = after_name(player)[WAITING_ITEM] != 0,
        .is_counted = player->bytes[KIND] != KIND_TOY,
    };
}

const uint8_t *irr_gift_dummy_record(irr_gift_record_t record)
{
    static const uint8_t records[IRR_GIFT_RECORDS][IRR_GIFT_MAX_RECORD_BYTES] = {
        [IRR_GIFT_PLAYER] = {[KIND] = KIND_GAME, [NAME] = IRR_GIFT_END_OF_NAME},
        [IRR_GIFT_PARTY] = {END_OF_PARTY},
    };
    return records[record];
}

irr_gift_data_t irr_gift_pikachu_record(const irr_gift_layout_t *layout, uint8_t item_index)
{
    static const uint8_t pikachu[] = {0x8F, 0x88, 0x8A, 0x80, 0x82, 0x87, 0x94};
    static const uint8_t pikachu_in_kana[] = {0x41, 0x85, 0x90, 0xAE, 0x82};
    irr_gift_data_t player = {layout, {[KIND] = KIND_TOY}};
    memset(player.bytes + NAME, IRR_GIFT_END_OF_NAME, layout->name_bytes);
    if (layout == &irr_gift_japanese) {
        memcpy(player.bytes + NAME, pikachu_in_kana, sizeof pikachu_in_kana);
    } else {
        memcpy(player.bytes + NAME, pikachu, sizeof pikachu);
    }
    player.bytes[NAME + layout->name_bytes + ITEM] = item_index;
    return player;
}

static const char *check_player(const irr_gift_data_t *player)
{
    const uint8_t *fields = after_name(player);
    if (player->bytes[KIND] < KIND_GAME || player->bytes[KIND] > LAST_KIND) {
        return "a player record of an unknown kind";
    }
    if (fields[OFFERS_DECORATION] > 1 || fields[ITEM] >= GIFT_TABLE_ENTRIES ||
        fields[DECORATION] >= GIFT_TABLE_ENTRIES) {
        return "a gift that does not exist";
    }
    return irr_gift_check_name(player->layout, player->bytes + NAME);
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

const char *irr_gift_check_record(irr_gift_record_t record, const irr_gift_data_t *data)
{
    if (data->layout == &irr_gift_sakura) {
        return irr_gift_sakura_points(data->bytes) < 0 ? "points that are not a decimal number"
                                                       : NULL;
    }
    return record == IRR_GIFT_PLAYER ? check_player(data) : check_party(data->bytes);
}

static void describe_sakura(irr_description_t *description, const uint8_t *bytes)
{
    int points = irr_gift_sakura_points(bytes);
    irr_describe(description, "Pocket Sakura");
    irr_describe_text(description, "record", "sakura");
    if (points >= 0) {
        irr_describe(description, " sends %d point%s", points, points == 1 ? "" : "s");
        irr_describe_int(description, "points", points);
    }
}

static void describe_player(irr_description_t *description, const irr_gift_data_t *data)
{
    const uint8_t *player = after_name(data);
    irr_gift_name_t name = irr_gift_player_name(data);
    bool decoration = player[OFFERS_DECORATION];
    irr_describe(description, "%s offers %s", name.text[0] ? name.text : "a nameless player",
                 decoration ? "a decoration" : "an item");
    const irr_gift_prize_t *prize = irr_gift_prize_of_item(player[ITEM]);
    if (data->bytes[KIND] == KIND_TOY && !decoration && prize) {
        irr_describe(description, ": %s, for %d watts", prize->name, prize->watts);
        irr_describe_text(description, "item", prize->name);
        irr_describe_int(description, "watts", prize->watts);
    }
    if (player[WAITING_ITEM]) {
        irr_describe(description, ", but has a gift to collect first");
    }
    irr_describe_text(description, "record", "player");
    irr_describe_text(description, "name", name.text);
    irr_describe_int(description, "trainer_id", irr_gift_history(data).trainer_id);
    irr_describe_int(description, "caught", player[CAUGHT]);
    irr_describe_bool(description, "offers_decoration", decoration);
    irr_describe_int(description, "item_index", player[ITEM]);
    irr_describe_int(description, "decoration_index", player[DECORATION]);
    irr_describe_int(description, "waiting_item", player[WAITING_ITEM]);
    irr_describe_int(description, "gifts_today", player[GIFTS_TODAY]);
}

static void describe_party(irr_description_t *description, const uint8_t *party, const char *owner)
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

bool irr_gift_describe_record(irr_description_t *description, const irr_unit_t *unit,
                              const char *owner)
{
    irr_gift_data_t player = irr_gift_data(IRR_GIFT_PLAYER, unit->data, unit->size);
    if (player.layout == &irr_gift_sakura) {
        describe_sakura(description, player.bytes);
    } else if (player.layout) {
        describe_player(description, &player);
    } else if (irr_gift_layout_of_record(IRR_GIFT_PARTY, unit->size)) {
        describe_party(description, unit->data, owner);
    } else {
        return false;
    }
    return true;
}
