#include "proto/protocols/pokemon_gba/guard.h"
#include "proto/protocols/pokemon_gba/message.h"
#include "tests/protocols/pokemon_gba/visit.h"

#define ROUND_TRIP_NS (40 * IRR_MS)

/* ---- What the blocks hold ---- */

typedef struct {
    const char *refusal; /* NULL if it is honest */
    size_t offset;       /* in the records; for a scrambled value, that of its Pokémon */
    uint8_t bytes[12];
    size_t size; /* 0 for a scrambled value */
    int part, halfword;
    uint16_t value;
} change_t;

#define BYTES(record, at, ...) \
    offsetof(club_records_t, record) + (at), {__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__})
#define SCRAMBLED(slot, part, halfword, value) \
    offsetof(club_records_t, party) + (size_t)100 * (slot), {0}, 0, part, halfword, value

static const change_t changes[] = {
    {"wrong checksum", BYTES(party, 28, 0x12, 0x34)},
    {"species 5000", SCRAMBLED(0, 0, 0, 5000)},
    {"move 5000", SCRAMBLED(1, 1, 2, 5000)},
    {"gift ribbon 238", BYTES(ribbons, 10, 0xEE)},
    {"species 252", SCRAMBLED(1, 0, 0, 252)},
    {"species 412", SCRAMBLED(5, 0, 0, 412)},
    {"item 375", SCRAMBLED(0, 0, 1, 375)},
    {"empty party", SCRAMBLED(0, 0, 0, 0)},
    {"Bad Egg", BYTES(party, 19, 3)},
    {"level 101", BYTES(party, 184, 101)},
    {"letter 6", BYTES(party, 85, 6)},
    {"commands in its name", BYTES(party, 9, 0xFD)},
    {"commands in its name", BYTES(party, 20, 0xFC)},
    {"unknown game", BYTES(player, 16, 6)},
    {"unknown game", BYTES(player, 58, 'x')},
    {"unknown game or language", BYTES(player, 42, 6)},
    {"gender 2", BYTES(player, 35, 2)},
    {"has no end", BYTES(player, 24, 1, 1, 1, 1, 1, 1, 1, 1)},
    {"5 stars", BYTES(card, 1, 5)},
    {"shows species 440", BYTES(card, 94, 0xB8, 1)},
    {"has no end", BYTES(card, 48, 1, 1, 1, 1, 1, 1, 1, 1)},
    {"item 133", BYTES(mail, 36 + 32, 133, 0)},
    {"shows species 5000", BYTES(mail, 30, 0x88, 0x13, 121, 0)},

    /* An egg: its Japanese name with leftovers, its language, and its flag. */
    {NULL, BYTES(party, 108, 0x60, 0x6F, 0x8B, 0xFF, 0xFD, 0, 0xFC, 8, 1, 2, 1, 6)},
    {NULL, BYTES(party, 108, 0xBB, 0xBB, 0xBB, 0xBB, 0xBB, 0xBB, 0xBB, 0xBB, 0xBB, 0xF6)},
    {NULL, BYTES(party, 185, 5)},
    {NULL, BYTES(mail, 30, 0x4B, 0x75, 132, 0)}, /* with the last Unown on it */
    {NULL, BYTES(player, 42, 1)},                /* Japanese */
    {NULL, BYTES(player, 16, 2)},                /* Ruby */
    {NULL, BYTES(ribbons, 10, 64, 0xEE)},
    {NULL, SCRAMBLED(1, 0, 0, 411)},
    {NULL, SCRAMBLED(1, 0, 1, 374)},
    {NULL, SCRAMBLED(1, 1, 3, 354)},
};

static void apply(const change_t *change, club_records_t *records)
{
    uint8_t *at = (uint8_t *)records + change->offset;
    memcpy(at, change->bytes, change->size);
    if (change->size == 0) {
        gen3_set_scrambled(at, change->part, change->halfword, change->value);
    }
}

static void assert_refused(visit_t *visit, int victim, const char *refusal)
{
    const club_t *game = visit_game(visit, victim);
    if (!visit_has_heard(visit, 0, refusal) || !visit_has_heard(visit, 1, refusal)) {
        fail_msg("\"%s\" is not in:\n%s", refusal, visit->visitors[victim].said);
    }
    assert_int_equal(game->error, CLUB_WRONG_CHECKSUM);
    assert_int_equal(game->commits + visit_game(visit, !victim)->commits, 0);
}

static void harmful_records_are_refused_and_honest_ones_pass(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4 * IRR_COUNT(changes); i++) {
        const change_t *change = &changes[i / 4];
        int victim = i & 1;
        visit_t *visit = visit_new(ROUND_TRIP_NS);
        club_records_t *sent = &visit_game(visit, !victim)->own;
        visit->world->skips_guard = i & 2;
        apply(change, sent);
        visit_begin(visit);
        visit_finish(visit);
        if (change->refusal) {
            assert_refused(visit, victim, change->refusal);
            /* The game has not read the block: that part of what it received is still blank. */
            static const uint8_t blank[8];
            const uint8_t *received = (const uint8_t *)&visit_game(visit, victim)->received;
            assert_memory_equal(received + change->offset, blank, sizeof blank);
        } else {
            visit_assert_traded(visit);
        }
        visit_free(visit);
    }
}

static void data_beyond_a_block_overflows_only_a_game_that_trusts(void **state)
{
    (void)state;
    for (int i = 0; i < 6; i++) {
        int victim = i & 1;
        visit_t *visit = visit_new(ROUND_TRIP_NS);
        visit->world->skips_guard = i & 2;
        visit->visitors[victim].trusts = i & 4;
        /* The sender's own buffer would overflow first. */
        visit_game(visit, !victim)->stray_parts = 128;
        visit_game(visit, !victim)->ignores_overflow = true;
        visit_begin(visit);
        WORLD_AWAIT(visit->world, visit_game(visit, victim)->error, VISIT_LIMIT_NS);
        if (visit->visitors[victim].trusts) {
            assert_int_equal(visit_game(visit, victim)->error, CLUB_OVERFLOW);
        } else {
            world_run(visit->world, IRR_SECOND);
            assert_refused(visit, victim, "data beyond the end of a block");
        }
        visit_free(visit);
    }
}

static void ruby_is_not_sent_an_item_that_it_lacks(void **state)
{
    (void)state;
    for (uint16_t item = 348; item <= 349; item++) {
        visit_t *visit = visit_new(ROUND_TRIP_NS);
        visit_game(visit, 0)->own.player[16] = 2;
        gen3_set_scrambled(visit_game(visit, 1)->own.party + 100, 0, 1, item);
        visit_begin(visit);
        visit_finish(visit);
        if (item == 348) {
            visit_assert_traded(visit);
        } else {
            assert_refused(visit, 0, "item 349");
        }
        visit_free(visit);
    }
}

static void a_battle_needs_the_trust_of_both(void **state)
{
    (void)state;
    for (int trusting = 0; trusting < 4; trusting++) {
        visit_t *visit = visit_new(ROUND_TRIP_NS);
        for (int seat = 0; seat < 2; seat++) {
            visit_game(visit, seat)->counter_link_type = 0x2233;
            visit->visitors[seat].trusts = trusting >> seat & 1;
        }
        visit_begin(visit);
        visit_finish(visit);
        if (trusting == 3) {
            visit_assert_traded(visit);
        } else {
            assert_refused(visit, 0, "work when both players trust the room");
        }
        visit_free(visit);
    }
}

/* ---- The order of the commands ---- */

typedef struct {
    irr_gen3_guard_t guard;
    int own; /* the position that it protects */
    irr_refusal_t refusal;
} guarded_t;

static bool pass(guarded_t *guarded, int position, irr_gen3_message_t message)
{
    uint8_t data[IRR_GEN3_MAX_MESSAGE_BYTES];
    size_t size = irr_gen3_write_message(&message, data);
    if (position != guarded->own) {
        return irr_gen3_guard_incoming(&guarded->guard, data, size, &guarded->refusal);
    }
    irr_gen3_guard_outgoing(&guarded->guard, data, size);
    return true;
}

static bool command(guarded_t *guarded, int position, uint16_t name, uint16_t argument)
{
    return pass(guarded, position,
                (irr_gen3_message_t){IRR_GEN3_MESSAGE_COMMAND, 0, {{name, argument}}});
}

static bool block(guarded_t *guarded, int position, const uint8_t *data, size_t size)
{
    bool passes = command(guarded, position, IRR_GEN3_BLOCK_BEGINS, (uint16_t)size);
    for (size_t at = 0; passes && at < size; at += IRR_GEN3_PART_BYTES) {
        irr_gen3_message_t message = {IRR_GEN3_MESSAGE_COMMAND, 0, {{IRR_GEN3_BLOCK_PART}}};
        for (size_t i = 0; i < IRR_GEN3_PART_BYTES && at + i < size; i += 2) {
            message.command.words[1 + i / 2] = irr_gen3_u16(data + at + i);
        }
        passes = pass(guarded, position, message);
    }
    return passes;
}

/* The trade menu, up to the end of so many requests for blocks. */
static guarded_t load_menu(int own, size_t requests)
{
    static const uint16_t indexes[] = {1, 1, 1, 3, 4}, sizes[] = {200, 200, 200, 220, 40};
    guarded_t guarded = {.own = own};
    pass(&guarded, own, (irr_gen3_message_t){IRR_GEN3_MESSAGE_OPENED});
    assert_true(pass(&guarded, 0, (irr_gen3_message_t){IRR_GEN3_MESSAGE_STARTED}));
    assert_true(command(&guarded, 0, IRR_GEN3_REQUEST_PLAYERS, IRR_GEN3_LINK_MENU));
    for (int position = 0; position < 2; position++) {
        club_records_t records = *gen3_records(position);
        records.player[36] = IRR_GEN3_LINK_MENU & 0xFF;
        assert_true(block(&guarded, position, records.player, sizeof records.player));
    }
    size_t offset = offsetof(club_records_t, party);
    for (size_t i = 0; i < requests; offset += sizes[i++]) {
        assert_true(command(&guarded, 0, IRR_GEN3_REQUEST_BLOCKS, indexes[i]));
        assert_true(block(&guarded, 0, (const uint8_t *)gen3_records(0) + offset, sizes[i]));
        assert_true(block(&guarded, 1, (const uint8_t *)gen3_records(1) + offset, sizes[i]));
    }
    return guarded;
}

static void a_partner_cannot_get_ahead_of_the_console(void **state)
{
    (void)state;
    const uint8_t *party = gen3_records(0)->party;
    guarded_t guarded = load_menu(IRR_GEN3_PARENT, 0);
    assert_false(block(&guarded, IRR_GEN3_CHILD, party, 200));
    assert_false(command(&guarded, IRR_GEN3_CHILD, IRR_GEN3_REQUEST_BLOCKS, 1));
    assert_false(command(&guarded, IRR_GEN3_CHILD, IRR_GEN3_REQUEST_PLAYERS, IRR_GEN3_LINK_MENU));

    guarded = load_menu(IRR_GEN3_CHILD, 0);
    assert_false(command(&guarded, IRR_GEN3_PARENT, IRR_GEN3_REQUEST_BLOCKS, 5));
    assert_false(command(&guarded, IRR_GEN3_PARENT, IRR_GEN3_REQUEST_BLOCKS, 3));
    assert_false(command(&guarded, IRR_GEN3_PARENT, 0x4444, 0));
    assert_false(command(&guarded, IRR_GEN3_PARENT, IRR_GEN3_KEY, 0x1E));
    assert_true(command(&guarded, IRR_GEN3_PARENT, IRR_GEN3_REQUEST_BLOCKS, 1));
    assert_false(command(&guarded, IRR_GEN3_PARENT, IRR_GEN3_BLOCK_BEGINS, 300));
    assert_true(block(&guarded, IRR_GEN3_PARENT, party, 200));
    assert_false(command(&guarded, IRR_GEN3_PARENT, IRR_GEN3_REQUEST_BLOCKS, 1));
}

static void the_menu_is_followed_and_nobody_gets_a_trade_that_they_did_not_see(void **state)
{
    (void)state;
    enum {
        P = IRR_GEN3_PARENT,
        C = IRR_GEN3_CHILD
    };
    /* If there is a refusal, it is of the last choice. */
    static const struct {
        const char *refusal;
        uint16_t choices[10][3]; /* who, what, and the slot */
    } menus[] = {
        {NULL, {{C, 0xEEAA}, {P, 0xEEAA}, {P, 0xEEBB}}},
        {NULL, {{C, 0xEEAA}, {P, 0xEECC}, {C, 0xAABB, 1}, {P, 0xDDEE}, {C, 0xAABB}, {P, 0xDDDD}}},
        {NULL,
         {{C, 0xAABB},
          {P, 0xDDDD},
          {C, 0xBBCC},
          {P, 0xBBBB},
          {P, 0xDDEE},
          {C, 0xAABB, 1},
          {P, 0xDDDD, 1},
          {C, 0xBBBB},
          {P, 0xBBBB},
          {P, 0xCCDD}}},
        {"slot 2", {{C, 0xAABB, 2}}},
        {"slot 6", {{C, 0xAABB}, {P, 0xDDDD, 6}}},
        {"choice CCDD", {{C, 0xCCDD}}},
        {"only one player", {{P, 0xCCDD}}},
        {"only one player", {{C, 0xAABB}, {P, 0xDDDD}, {C, 0xBBCC}, {P, 0xCCDD}}},
        {"only one player", {{C, 0xAABB}, {P, 0xDDDD}, {P, 0xDDEE}, {C, 0xBBBB}, {P, 0xCCDD}}},
        {"out of turn", {{C, 0xAABB}, {P, 0xDDDD}, {C, 0xAABB, 1}}},
        {"out of turn", {{C, 0xAABB}, {P, 0xDDDD}, {C, 0xBBBB}, {P, 0xDDDD, 1}}},
    };
    for (size_t i = 0; i < IRR_COUNT(menus); i++) {
        guarded_t guards[] = {load_menu(P, 5), load_menu(C, 5)};
        const char *refusal = NULL;
        for (size_t n = 0; n < IRR_COUNT(menus[i].choices) && menus[i].choices[n][1]; n++) {
            const uint16_t *choice = menus[i].choices[n];
            const uint8_t data[20] = {(uint8_t)choice[1], choice[1] >> 8, (uint8_t)choice[2]};
            assert_null(refusal);
            block(&guards[choice[0]], choice[0], data, sizeof data);
            guarded_t *receiver = &guards[!choice[0]];
            refusal = block(receiver, choice[0], data, sizeof data) ? NULL : receiver->refusal.text;
        }
        if (menus[i].refusal ? !refusal || !strstr(refusal, menus[i].refusal) : refusal != NULL) {
            fail_msg("menu %zu: %s", i, refusal ? refusal : "passed");
        }
    }
}

/* ---- Consent ---- */

static void choose_rollback(irr_room_state_t *room)
{
    room->link = IRRELAY_LINK_ROLLBACK;
    room->protocol[0] = '\0';
}

static void a_relay_cannot_take_the_guard_away(void **state)
{
    (void)state;
    visit_t *visit = visit_new(ROUND_TRIP_NS);
    visit->world->lie = choose_rollback;
    visit_begin(visit);
    world_run(visit->world, IRR_SECOND);
    assert_int_equal(visit->visitors[0].status->link, IRRELAY_LINK_NONE);
    assert_true(visit->visitors[0].status->asks_for_trust);
    visit_free(visit);
}

static void a_users_own_rollback_is_warned_of_and_binds_no_partner(void **state)
{
    (void)state;
    visit_t *visit = visit_new(ROUND_TRIP_NS);
    visit->visitors[0].link = IRRELAY_LINK_ROLLBACK;
    visit_begin(visit);
    world_run(visit->world, IRR_SECOND);
    assert_false(visit->visitors[0].status->asks_for_trust);
    assert_true(visit_has_heard(visit, 0, "the rollback link that you chose does not guard"));
    assert_int_equal(visit->visitors[1].status->link, IRRELAY_LINK_NONE);
    assert_false(visit_has_heard(visit, 1, "that you chose"));
    visit_free(visit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(harmful_records_are_refused_and_honest_ones_pass),
        cmocka_unit_test(data_beyond_a_block_overflows_only_a_game_that_trusts),
        cmocka_unit_test(ruby_is_not_sent_an_item_that_it_lacks),
        cmocka_unit_test(a_battle_needs_the_trust_of_both),
        cmocka_unit_test(a_partner_cannot_get_ahead_of_the_console),
        cmocka_unit_test(the_menu_is_followed_and_nobody_gets_a_trade_that_they_did_not_see),
        cmocka_unit_test(a_relay_cannot_take_the_guard_away),
        cmocka_unit_test(a_users_own_rollback_is_warned_of_and_binds_no_partner),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
