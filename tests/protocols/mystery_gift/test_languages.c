/* Games of every region, with and without their cartridge's header to go by. */
#include "proto/protocols/mystery_gift/toy.h"
#include "tests/protocols/mystery_gift/pair.h"
#include "tests/support/signals.h"

#include <string.h>

#define ENGLISH 0x90
#define FRENCH 0x9A
#define SPANISH 0x96
#define JAPANESE 0xAC
#define UNLISTED 0x9F

static const uint8_t regions[] = {ENGLISH, FRENCH, SPANISH, JAPANESE, UNLISTED};

static void set_region(pair_t *pair, int side, uint8_t region, bool has_header)
{
    static const gift_records_t japanese[] = {
        {{2, 0x12, 0x34, 0x05, 0xAB, 0x92, 0x91, 0x50, 0x50, 3, 1, 11},
         {5, 155, 33, 0, 0, 0, 0xFF}},
        {{1, 0xBE, 0xEF, 0x48, 0xB6, 0xD8, 0x3A, 0x26, 0x50, 9, 0, 10}, {0xFF, [42] = 7}},
    };
    pair->games[side].region = region;
    if (region == JAPANESE) {
        pair->games[side].own = japanese[side];
    }
    pair->config.stations[side].game_region = has_header ? region : 0;
}

static void set_up(pair_t *pair, int kinds, uint8_t region, bool has_headers, int round_trip_ms)
{
    pair_set_up(pair, kinds / KINDS, kinds % KINDS, round_trip_ms);
    set_region(pair, 0, region, has_headers);
    set_region(pair, 1, region, has_headers);
}

static bool takes_two_passes(int kinds)
{
    kind_t a = kinds / KINDS, b = kinds % KINDS;
    return a != REWINDS && b != REWINDS && (a != PAUSES || b != PAUSES);
}

static void every_region_works_between_every_pair_of_endpoints(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * IRR_COUNT(regions); i++) {
        for (int kinds = 0; kinds < KINDS * KINDS; kinds++) {
            pair_t pair;
            bool has_headers = i % 2;
            set_up(&pair, kinds, regions[i / 2], has_headers, 100);
            assert_exchanges(&pair);
            /* Two passes find out by a wrong question that a game is Japanese. */
            int guesses = regions[i / 2] == JAPANESE && !has_headers;
            assert_int_equal(pair_errors(&pair), takes_two_passes(kinds) ? 1 + guesses : 0);
            simulation_free(pair.simulation);
        }
    }
}

static void two_paused_consoles_of_unknown_regions_may_both_call(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(regions); i++) {
        pair_t pair;
        set_up(&pair, PAUSES * KINDS + PAUSES, regions[i], false, 100);
        pair.games[1].calls_ns = PRESS_NS + 10 * IRR_MS;
        assert_exchanges(&pair);
        assert_int_equal(pair_errors(&pair), 0);
        simulation_free(pair.simulation);
    }
}

/* Without a header there is no time to ask, so the first try may only serve to learn the region. */
static void slow_talk_works_in_every_region(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * IRR_COUNT(regions); i++) {
        pair_t pair;
        set_up(&pair, CANNOT_PAUSE * KINDS + CANNOT_PAUSE, regions[i / 2], i % 2, 20);
        pair.config.stations[0].options = IRR_OPTION_SLOW_TALK;
        if (i % 2 == 0 && !pair_run(&pair)) {
            assert_both_told(&pair, "language");
            pair_press_again(&pair, 0);
            set_region(&pair, 0, regions[i / 2], false);
            set_region(&pair, 1, regions[i / 2], false);
        }
        assert_exchanges(&pair);
        assert_int_equal(pair_errors(&pair), 0);
        simulation_free(pair.simulation);
    }
}

static void different_headers_are_told_before_anyone_presses(void **state)
{
    (void)state;
    pair_t pair;
    set_up(&pair, 0, FRENCH, true, 100);
    set_region(&pair, 1, JAPANESE, true);
    pair.games[0].calls_ns = IRR_NEVER;
    assert_false(pair_run(&pair));
    assert_both_told(&pair, "The games themselves refuse");
    assert_contains(pair_station(&pair, 0)->said, "(French and Japanese)");
    simulation_free(pair.simulation);
}

static void no_record_reaches_a_game_of_another_language(void **state)
{
    (void)state;
    static const uint8_t pairs[][2] = {{ENGLISH, JAPANESE}, {JAPANESE, ENGLISH}, {SPANISH, FRENCH}};
    for (size_t i = 0; i < 2 * IRR_COUNT(pairs); i++) {
        for (int kinds = 0; kinds < KINDS * KINDS; kinds++) {
            pair_t pair;
            set_up(&pair, kinds, pairs[i / 2][0], i % 2, 100);
            pair.games[1].own = gift_records_ethan;
            set_region(&pair, 1, pairs[i / 2][1], i % 2);
            assert_false(pair_run(&pair));
            assert_int_equal(pair.games[0].model.outcome, MODEL_RUNNING);
            assert_int_equal(pair.games[1].model.outcome, MODEL_RUNNING);
            assert_both_told(&pair, "different languages");
            simulation_free(pair.simulation);
        }
    }
}

static void the_guard_knows_kana_from_commands(void **state)
{
    (void)state;
    static const uint8_t commands[] = {0x00, 0x04, 0x14, 0x18, 0x1D, 0x25, 0x35, 0x3F, 0x49, 0x7E};
    for (size_t i = 0; i < IRR_COUNT(commands); i++) {
        pair_t pair;
        set_up(&pair, 0, JAPANESE, true, 100);
        pair.games[0].own.player[4] = commands[i];
        assert_false(pair_run(&pair));
        assert_both_told(&pair, "name with a control code");
        simulation_free(pair.simulation);
    }
}

static void a_toy_that_only_calls_gives_at_its_second_call(void **state)
{
    (void)state;
    pair_t pair;
    pair_set_up(&pair, DONGLE, REWINDS, 100);
    pair.games[0].own.player[0] = 3;
    pair.games[0].is_deaf = true;
    pair.simulation = simulation_new(&pair.config);
    assert_false(simulation_run(pair.simulation, 4 * IRR_SECOND));
    assert_contains(pair_station(&pair, 0)->said, "have your toy send again");
    pair.games[0].calls_ns = pair.games[0].model.wake_ns = pair.games[0].model.now_ns;
    assert_true(pair_run(&pair));
    assert_memory_equal(pair.games[1].saved.player, pair.games[0].own.player,
                        GIFT_MODEL_PLAYER_BYTES);
    simulation_free(pair.simulation);
}

static void a_pocket_sakura_gives_only_to_its_own_game(void **state)
{
    (void)state;
    static const uint8_t games[] = {0xB7, ENGLISH, JAPANESE};
    const irr_gift_data_t record = {&irr_gift_sakura, {0x00, 0x25, 0xFF, [60] = 0x42}};
    for (size_t i = 0; i < KINDS * IRR_COUNT(games); i++) {
        pair_t pair;
        pair_set_up(&pair, CANNOT_PAUSE, i % KINDS, 100);
        pair.games[0].model.outcome = MODEL_SUCCEEDED; /* the toy has no console */
        pair.games[1].region = games[i / KINDS];
        pair.simulation = simulation_new(&pair.config);
        irr_driver_t *driver = pair_station(&pair, 0)->driver;
        assert_int_equal(irr_driver_link(driver, &irr_gift_toy, pair.config.stations[1].abilities),
                         0);
        irr_gift_toy_offer_points(irr_driver_state(driver), &record);
        bool is_its_game = i < KINDS;
        assert_int_equal(pair_run(&pair), is_its_game);
        assert_int_equal(pair_station(&pair, 0)->committed, is_its_game);
        assert_int_equal(pair.games[1].sakura[60], is_its_game ? 0x42 : 0);
        simulation_free(pair.simulation);
    }
}

static void the_japanese_capture_decodes_to_its_names(void **state)
{
    (void)state;
    static const char *const meanings[] = {"region: Japanese", "ガンテツ offers an item",
                                           "ひかり offers a decoration",
                                           "ひかり's party: No. 251 at level 100, No. 25"};
    irr_capture_t signal = signal_load("captures/japanese-gift.edges");
    units_t units = units_decode(&signal, NULL);
    size_t found = 0;
    for (size_t i = 0; i < units.count && found < IRR_COUNT(meanings); i++) {
        found += strstr(units.items[i].json, meanings[found]) != NULL;
    }
    assert_int_equal(found, IRR_COUNT(meanings));
    assert_int_equal(units_count(&units, NULL, false), 0);
    units_free(&units);
    irr_capture_free(&signal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_region_works_between_every_pair_of_endpoints),
        cmocka_unit_test(two_paused_consoles_of_unknown_regions_may_both_call),
        cmocka_unit_test(slow_talk_works_in_every_region),
        cmocka_unit_test(different_headers_are_told_before_anyone_presses),
        cmocka_unit_test(no_record_reaches_a_game_of_another_language),
        cmocka_unit_test(the_guard_knows_kana_from_commands),
        cmocka_unit_test(a_toy_that_only_calls_gives_at_its_second_call),
        cmocka_unit_test(a_pocket_sakura_gives_only_to_its_own_game),
        cmocka_unit_test(the_japanese_capture_decodes_to_its_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
