/* Whole gifts between console models, through the real stand-ins, guards and referee. */
#include "tests/protocols/mystery_gift/pair.h"

#include <string.h>

#define FACE_TO_FACE_NS (852 * IRR_MS)

static bool takes_two_passes(kind_t a, kind_t b)
{
    return a != REWINDS && b != REWINDS && (a != PAUSES || b != PAUSES);
}

static void every_pair_exchanges_at_any_delay(void **state)
{
    (void)state;
    const int round_trips_ms[] = {0, 100, 300, 1000, 4000};
    for (kind_t a = 0; a < KINDS; a++) {
        for (kind_t b = 0; b < KINDS; b++) {
            for (size_t i = 0; i < IRR_COUNT(round_trips_ms); i++) {
                pair_t pair;
                pair_set_up(&pair, a, b, round_trips_ms[i]);
                pair.config.jitter_ns = pair.config.round_trip_ns / 3;
                pair.config.seed = i;
                assert_exchanges(&pair);
                assert_int_equal(pair.games[0].errors, takes_two_passes(a, b));
                assert_int_equal(pair.games[1].errors, 0);
                assert_int_equal(pair_station(&pair, 0)->failed + pair_station(&pair, 1)->failed,
                                 0);
                simulation_free(pair.simulation);
            }
        }
    }
}

static void emulators_take_less_than_face_to_face_and_two_round_trips(void **state)
{
    (void)state;
    for (int round_trip_ms = 0; round_trip_ms <= 1000; round_trip_ms += 100) {
        pair_t pair;
        pair_set_up(&pair, REWINDS, REWINDS, round_trip_ms);
        assert_exchanges(&pair);
        assert_in_range(simulation_exchange_ns(pair.simulation), 0,
                        FACE_TO_FACE_NS + 2 * pair.config.round_trip_ns);
        simulation_free(pair.simulation);
    }
}

static void both_may_press_at_once(void **state)
{
    (void)state;
    for (kind_t a = 0; a < KINDS; a++) {
        for (kind_t b = 0; b < KINDS; b++) {
            for (int64_t later_ns = 0; later_ns < 90 * IRR_MS; later_ns += 7 * IRR_MS) {
                pair_t pair;
                pair_set_up(&pair, a, b, 300);
                pair.games[1].calls_ns = PRESS_NS + later_ns;
                assert_exchanges(&pair);
                assert_int_equal(pair_errors(&pair), takes_two_passes(a, b));
                simulation_free(pair.simulation);
            }
        }
    }
}

/* B's own call falls on, before and after its stand-in's first one, where it can pass for a reply.
 */
static void a_call_may_cross_ours(void **state)
{
    (void)state;
    for (int64_t later_ns = 49 * IRR_MS; later_ns < 60 * IRR_MS; later_ns += 150 * IRR_US) {
        pair_t pair;
        pair_set_up(&pair, REWINDS, REWINDS, 100);
        pair.games[1].calls_ns = PRESS_NS + later_ns;
        assert_exchanges(&pair);
        assert_int_equal(pair_errors(&pair), 0);
        simulation_free(pair.simulation);
    }
}

static void two_passes_are_explained_beforehand(void **state)
{
    (void)state;
    pair_t pair;
    pair_set_up(&pair, DONGLE, DONGLE, 150);
    pair.games[0].dismiss_ns = 30 * IRR_SECOND;
    pair.simulation = simulation_new(&pair.config);
    assert_both_told(&pair, "presses A once more to dismiss it");
    assert_false(simulation_run(pair.simulation, 25 * IRR_SECOND));
    assert_non_null(strstr(pair_station(&pair, 0)->said, "Press A to dismiss it"));
    assert_non_null(strstr(pair_station(&pair, 1)->said, "press nothing"));
    assert_false(pair_got(&pair, 1)); /* not before A listens again */
    assert_exchanges(&pair);
    simulation_free(pair.simulation);
}

static void slow_talk_takes_one_pass_on_a_short_line(void **state)
{
    (void)state;
    const struct {
        kind_t a, b;
        int longest_ms;
    } pairs[] = {
        {CANNOT_PAUSE, CANNOT_PAUSE, 100}, {CANNOT_PAUSE, PAUSES, 100}, {DONGLE, DONGLE, 30}};
    for (size_t i = 0; i < IRR_COUNT(pairs); i++) {
        for (int round_trip_ms = 0; round_trip_ms <= pairs[i].longest_ms; round_trip_ms += 10) {
            pair_t pair;
            pair_set_up(&pair, pairs[i].a, pairs[i].b, round_trip_ms);
            pair.config.stations[round_trip_ms / 10 % 2].options = IRR_OPTION_SLOW_TALK;
            assert_exchanges(&pair);
            assert_int_equal(pair_errors(&pair), 0);
            simulation_free(pair.simulation);
        }
    }
}

static void slow_talk_says_when_the_line_is_too_long(void **state)
{
    (void)state;
    for (int round_trip_ms = 90; round_trip_ms <= 400; round_trip_ms += 10) {
        pair_t pair;
        pair_set_up(&pair, CANNOT_PAUSE, CANNOT_PAUSE, round_trip_ms);
        pair.config.stations[0].options = IRR_OPTION_SLOW_TALK;
        bool exchanged = pair_run(&pair);
        assert_true(pair_got(&pair, 0) == exchanged && pair_got(&pair, 1) == exchanged);
        assert_both_told(&pair, exchanged ? "Exchanged gifts" : "too slow for slow talk");
        assert_true(round_trip_ms < 300 || !exchanged);
        simulation_free(pair.simulation);
    }
}

static void an_absent_partner_costs_no_error_and_a_late_one_is_waited_for(void **state)
{
    (void)state;
    for (kind_t kind = 0; kind < KINDS; kind++) {
        pair_t pair;
        pair_set_up(&pair, kind, kind, 100);
        pair.games[1].arrives_ns = IRR_NEVER / 2;
        assert_false(pair_run(&pair));
        assert_int_equal(pair_errors(&pair), 0);
        assert_both_told(&pair, "not waiting on the Mystery Gift screen");

        pair_press_again(&pair, 0);
        pair.games[1].arrives_ns = pair.games[1].model.now_ns + 3 * IRR_SECOND;
        assert_exchanges(&pair);
        simulation_free(pair.simulation);
    }
}

static void a_room_serves_one_gift_after_another(void **state)
{
    (void)state;
    for (kind_t a = 0; a < KINDS; a++) {
        pair_t pair;
        pair_set_up(&pair, a, a == REWINDS ? CANNOT_PAUSE : a, 100);
        for (int round = 1; round <= 3; round++) {
            assert_exchanges(&pair);
            assert_int_equal(pair_station(&pair, 0)->committed, round);
            pair_press_again(&pair, round % 2);
        }
        simulation_free(pair.simulation);
    }
}

static void cancelling_at_any_time_allows_another_try(void **state)
{
    (void)state;
    for (kind_t kind = 0; kind < KINDS; kind++) {
        for (int64_t after_ns = 10 * IRR_MS; after_ns < 600 * IRR_MS; after_ns += 37 * IRR_MS) {
            pair_t pair;
            pair_set_up(&pair, kind, kind, 500);
            pair.simulation = simulation_new(&pair.config);
            simulation_run(pair.simulation, PRESS_NS + after_ns);
            irr_driver_cancel(pair_station(&pair, 0)->driver, "Cancelled.");
            assert_false(pair_run(&pair));
            assert_false(pair_got(&pair, 0) || pair_got(&pair, 1));
            assert_both_told(&pair, "Cancelled.");
            pair_press_again(&pair, 1);
            assert_exchanges(&pair);
            simulation_free(pair.simulation);
        }
    }
}

/* Returns for how many of the messages a cut leaves one side alone with a gift. */
static int cut_everywhere(kind_t a, kind_t b, uint32_t options)
{
    int one_sided = 0;
    for (unsigned cut_at = 1;; cut_at++) {
        pair_t pair;
        pair_set_up(&pair, a, b, 40);
        pair.config.cut_at = cut_at;
        pair.config.stations[1].options = options;
        pair_run(&pair);
        bool was_cut = pair.simulation->messages >= cut_at;
        for (int side = 0; side < 2; side++) {
            assert_false(irr_driver_exchanging(pair_station(&pair, side)->driver));
            assert_int_equal(irr_driver_pace(pair_station(&pair, side)->driver), IRR_PACE_NORMAL);
            assert_true(
                pair_got(&pair, side) ||
                memcmp(&pair.games[side].saved, &(gift_records_t){0}, sizeof(gift_records_t)) == 0);
        }
        one_sided += pair_got(&pair, 0) != pair_got(&pair, 1);
        pair.simulation->config.cut_at = 0;
        simulation_relink(pair.simulation);
        pair_press_again(&pair, 0);
        assert_exchanges(&pair);
        simulation_free(pair.simulation);
        if (!was_cut) {
            assert_true(cut_at > 16);
            return one_sided;
        }
    }
}

static void a_cut_at_any_message_harms_nobody(void **state)
{
    (void)state;
    /* Where both consoles wait for the referee, only the loss of one commit parts them. */
    assert_int_equal(cut_everywhere(REWINDS, REWINDS, 0), 2);
    assert_int_equal(cut_everywhere(REWINDS, PAUSES, 0), 2);
    assert_int_equal(cut_everywhere(PAUSES, PAUSES, 0), 2);
    assert_int_equal(cut_everywhere(CANNOT_PAUSE, CANNOT_PAUSE, IRR_OPTION_SLOW_TALK), 2);
    /* Otherwise the second console's commit may be lost, or two records on either hop. */
    assert_int_equal(cut_everywhere(REWINDS, CANNOT_PAUSE, 0), 5);
    assert_int_equal(cut_everywhere(CANNOT_PAUSE, REWINDS, 0), 5);
    assert_int_equal(cut_everywhere(CANNOT_PAUSE, DONGLE, 0), 5);
}

static void a_toy_gives_in_one_round(void **state)
{
    (void)state;
    for (int toy = 0; toy < 2; toy++) {
        pair_t pair;
        pair_set_up(&pair, toy ? REWINDS : DONGLE, toy ? DONGLE : REWINDS, 100);
        pair.games[toy].own.player[0] = 3;
        assert_true(pair_run(&pair));
        assert_memory_equal(pair.games[!toy].saved.player, pair.games[toy].own.player,
                            GIFT_MODEL_PLAYER_BYTES);
        assert_int_equal(pair_errors(&pair), 0);
        simulation_free(pair.simulation);
    }
}

static void games_must_share_a_region(void **state)
{
    (void)state;
    for (int same = 0; same < 2; same++) {
        pair_t pair;
        pair_set_up(&pair, REWINDS, CANNOT_PAUSE, 100);
        pair.games[0].region = 0x9A;
        pair.games[1].region = same ? 0x9A : 0x90;
        assert_int_equal(pair_run(&pair), same);
        assert_both_told(&pair, same ? "Exchanged gifts" : "different languages");
        assert_null(strstr(pair_station(&pair, 0)->said, "again"));
        simulation_free(pair.simulation);
    }
}

#define WAITING_ITEM_OFFSET 18
#define GIFTS_TODAY_OFFSET 19

static void each_player_is_told_which_game_refuses(void **state)
{
    (void)state;
    static const struct {
        uint8_t waiting_item, gifts_today[2];
        const char *told[2];
    } cases[] = {
        {0, {0, 0}, {"Exchanged gifts with ETHAN.\n", "Exchanged gifts with KRIS.\n"}},
        {0, {4, 0}, {"ETHAN. If your game has had one", "Exchanged gifts with KRIS.\n"}},
        {0, {1, 1}, {"unless it has already had one", "unless it has already had one"}},
        {0, {5, 0}, {"Your game refuses the gift from ETHAN", "KRIS refuses your gift"}},
        {0, {5, 5}, {"both have had five", "both have had five"}},
        {7, {0, 5}, {"because you have one waiting", "because KRIS has one waiting"}},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        pair_t pair;
        pair_set_up(&pair, REWINDS, REWINDS, 100);
        pair.games[0].own.player[WAITING_ITEM_OFFSET] = cases[i].waiting_item;
        for (int side = 0; side < 2; side++) {
            pair.games[side].own.player[GIFTS_TODAY_OFFSET] = cases[i].gifts_today[side];
        }
        assert_exchanges(&pair);
        for (int side = 0; side < 2; side++) {
            assert_contains(pair_station(&pair, side)->said, cases[i].told[side]);
            assert_true(i < 2 || !strstr(pair_station(&pair, side)->said, "Exchanged"));
        }
        simulation_free(pair.simulation);
    }
}

static void a_second_gift_in_one_room_is_known_to_be_refused(void **state)
{
    (void)state;
    pair_t pair;
    pair_set_up(&pair, REWINDS, REWINDS, 100);
    assert_exchanges(&pair);
    pair_press_again(&pair, 0);
    pair.games[0].own.player[GIFTS_TODAY_OFFSET] = pair.games[1].own.player[GIFTS_TODAY_OFFSET] = 1;
    assert_exchanges(&pair);
    assert_both_told(&pair, "refuses a second gift");
    simulation_free(pair.simulation);
}

static void watchers_see_who_gave_what(void **state)
{
    (void)state;
    pair_t pair;
    pair_set_up(&pair, REWINDS, REWINDS, 100);
    assert_exchanges(&pair);
    const char *shown[] = {"starts a gift", "KRIS offers a decoration", "ETHAN offers an item",
                           "KRIS's party: No. 155 at level 5", "\"kind\":\"commit\""};
    for (size_t i = 0; i < IRR_COUNT(shown); i++) {
        assert_non_null(strstr(pair.simulation->shown, shown[i]));
    }
    simulation_free(pair.simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pair_exchanges_at_any_delay),
        cmocka_unit_test(emulators_take_less_than_face_to_face_and_two_round_trips),
        cmocka_unit_test(both_may_press_at_once),
        cmocka_unit_test(a_call_may_cross_ours),
        cmocka_unit_test(two_passes_are_explained_beforehand),
        cmocka_unit_test(slow_talk_takes_one_pass_on_a_short_line),
        cmocka_unit_test(slow_talk_says_when_the_line_is_too_long),
        cmocka_unit_test(an_absent_partner_costs_no_error_and_a_late_one_is_waited_for),
        cmocka_unit_test(a_room_serves_one_gift_after_another),
        cmocka_unit_test(cancelling_at_any_time_allows_another_try),
        cmocka_unit_test(a_cut_at_any_message_harms_nobody),
        cmocka_unit_test(a_toy_gives_in_one_round),
        cmocka_unit_test(games_must_share_a_region),
        cmocka_unit_test(each_player_is_told_which_game_refuses),
        cmocka_unit_test(a_second_gift_in_one_room_is_known_to_be_refused),
        cmocka_unit_test(watchers_see_who_gave_what),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
