/* The console model against the real games' captures and their limits. */
#include "tests/models/forwarding.h"
#include "tests/protocols/mystery_gift/expected.h"
#include "tests/protocols/mystery_gift/model.h"

#include <stdlib.h>
#include <string.h>

#define UNTIL_NS (3 * IRR_SECOND)
/* The real game's gap before the second round depends on the size of its party. */
#define TOLERANCE_NS (450 * IRR_US)
#define GIVE_UP_TOLERANCE_NS (10 * IRR_MS)

static gift_records_t records_of(const expected_t *expected, int side)
{
    gift_records_t records = {0};
    const uint8_t *player = expected_block(expected, side, sizeof records.player);
    const uint8_t *party = expected_block(expected, side, GIFT_MODEL_PARTY_BYTES);
    memcpy(records.player, player, sizeof records.player);
    if (party) {
        memcpy(records.party, party, GIFT_MODEL_PARTY_BYTES);
    }
    return records;
}

/* Puts the model in the place of one side of a capture, and compares its light with that side's. */
static gift_model_t take_place(const char *name, uint8_t side, int calls_to_miss)
{
    static irrelay_edge_t edges[8192];
    expected_t expected = expected_load(name);
    gift_records_t own = records_of(&expected, side), other = records_of(&expected, !side);
    gift_model_t gift;
    gift_model_init(&gift, &own, 0);
    gift.calls_ns = expected.lines[0].side == side ? expected.lines[0].time_ns : IRR_NEVER;
    gift.calls_to_miss = calls_to_miss;
    replay_model_t replay;
    replay_model_init(&replay, expected.signal.edges, expected.signal.edge_count, !side);
    irr_train_t trace = {edges, IRR_COUNT(edges)};
    model_t *models[] = {&gift.model, &replay.model};
    assert_true(models_forward(models[side], models[!side], 0, UNTIL_NS, &trace));

    assert_int_equal(trace.count, expected.signal.edge_count);
    bool failed = gift.model.outcome == MODEL_FAILED;
    for (size_t i = 0; i < trace.count; i++) {
        assert_int_equal(edges[i].side, expected.signal.edges[i].side);
        assert_in_range(llabs(edges[i].time_ns - expected.signal.edges[i].time_ns), 0,
                        failed && i + 20 >= trace.count ? GIVE_UP_TOLERANCE_NS : TOLERANCE_NS);
    }
    assert_true(failed || memcmp(&gift.saved, &other, sizeof other) == 0);
    irr_capture_free(&expected.signal);
    return gift;
}

static void it_plays_either_side_of_a_real_exchange(void **state)
{
    (void)state;
    const char *names[] = {"mg-basic-a-starts", "mg-basic-b-starts", "mg-empty-party-b-starts",
                           "mg-refused-gift-waiting"};
    for (size_t i = 0; i < IRR_COUNT(names); i++) {
        assert_int_equal(take_place(names[i], 0, 0).model.outcome, MODEL_SUCCEEDED);
        assert_int_equal(take_place(names[i], 1, 0).model.outcome, MODEL_SUCCEEDED);
    }
    assert_int_equal(take_place("mg-missed-first-hello", 1, 2).model.outcome, MODEL_SUCCEEDED);
}

static void it_gives_up_as_the_game_does(void **state)
{
    (void)state;
    assert_int_equal(take_place("mg-fail-initiator-vanishes", 1, 0).status, 0x6F);
    assert_int_equal(take_place("mg-fail-partner-vanishes", 0, 0).status, 0x6F);
}

static bool survives_forwarding(int64_t delay_ns)
{
    gift_model_t a, b;
    gift_model_init(&a, &gift_records_kris, 0);
    gift_model_init(&b, &gift_records_ethan, 0);
    a.calls_ns = 10 * IRR_MS;
    models_forward(&a.model, &b.model, delay_ns, UNTIL_NS, NULL);
    assert_int_equal(gift_model_got(&a, &b), gift_model_got(&b, &a));
    return gift_model_got(&a, &b);
}

/* The real games work up to 1970 µs each way. */
static void plain_forwarding_fails_where_it_does_for_the_games(void **state)
{
    (void)state;
    assert_true(survives_forwarding(0));
    assert_true(survives_forwarding(1900 * IRR_US));
    assert_false(survives_forwarding(2050 * IRR_US));
    assert_false(survives_forwarding(5 * IRR_MS));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_plays_either_side_of_a_real_exchange),
        cmocka_unit_test(it_gives_up_as_the_game_does),
        cmocka_unit_test(plain_forwarding_fails_where_it_does_for_the_games),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
