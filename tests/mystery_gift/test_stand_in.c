/* Whole gifts between console models, through the real stand-ins, guards and referee. */
#include "proto/mystery_gift/messages.h"
#include "proto/mystery_gift/mystery_gift.h"
#include "tests/models/simulation.h"
#include "tests/mystery_gift/model.h"

#include <string.h>

#define PRESS_NS (200 * IRR_MS)
#define DISMISS_NS IRR_SECOND
#define LIMIT_NS (200 * IRR_SECOND)
#define FACE_TO_FACE_NS (852 * IRR_MS)

typedef enum {
    REWINDS,
    PAUSES,
    CANNOT_PAUSE,
    DONGLE,
    KINDS,
} kind_t;

typedef struct {
    gift_model_t games[2];
    simulation_config_t config;
    simulation_t *simulation;
} pair_t;

/* Side 0 presses A. */
static void set_up(pair_t *pair, kind_t a, kind_t b, int round_trip_ms)
{
    static const uint32_t abilities[KINDS] = {IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
                                              IRRELAY_CAN_PAUSE};
    *pair = (pair_t){.config = {.protocol = &irr_mystery_gift,
                                .round_trip_ns = round_trip_ms * IRR_MS,
                                .notice_ns = 2 * IRR_SECOND}};
    for (int side = 0; side < 2; side++) {
        kind_t kind = side ? b : a;
        gift_model_init(&pair->games[side], side ? &gift_records_ethan : &gift_records_kris, 0);
        pair->games[side].dismiss_ns = DISMISS_NS;
        pair->games[side].calls_to_miss = 1000;
        pair->config.stations[side] = (station_config_t){
            .model = &pair->games[side].model,
            .abilities = abilities[kind],
            .usb_ns = kind == DONGLE ? 2500 * IRR_US : 0,
        };
    }
    pair->games[0].calls_ns = PRESS_NS;
}

static bool run(pair_t *pair)
{
    if (!pair->simulation) {
        pair->simulation = simulation_new(&pair->config);
    }
    return simulation_run(pair->simulation, LIMIT_NS);
}

static const station_t *station(const pair_t *pair, int side)
{
    return &pair->simulation->stations[side];
}

static bool got(const pair_t *pair, int side)
{
    return gift_model_got(&pair->games[side], &pair->games[!side]);
}

static void assert_exchanges(pair_t *pair)
{
    if (!run(pair) || !got(pair, 0) || !got(pair, 1)) {
        fail_msg("no gift.\nA was told:\n%sB was told:\n%s", station(pair, 0)->said,
                 station(pair, 1)->said);
    }
}

static void assert_both_told(const pair_t *pair, const char *text)
{
    assert_non_null(strstr(station(pair, 0)->said, text));
    assert_non_null(strstr(station(pair, 1)->said, text));
}

static int errors(const pair_t *pair)
{
    return pair->games[0].errors + pair->games[1].errors;
}

static bool takes_two_passes(kind_t a, kind_t b)
{
    return a != REWINDS && b != REWINDS && (a != PAUSES || b != PAUSES);
}

/* Puts both players back on the gift screen, and has one press A. */
static void press_again(pair_t *pair, int presser)
{
    for (int side = 0; side < 2; side++) {
        gift_model_t *game = &pair->games[side];
        gift_model_init(game, side ? &gift_records_ethan : &gift_records_kris, game->model.now_ns);
        game->dismiss_ns = DISMISS_NS;
        game->calls_ns = side == presser ? game->model.now_ns + PRESS_NS : IRR_NEVER;
    }
}

static void every_pair_exchanges_at_any_delay(void **state)
{
    (void)state;
    const int round_trips_ms[] = {0, 100, 300, 1000, 4000};
    for (kind_t a = 0; a < KINDS; a++) {
        for (kind_t b = 0; b < KINDS; b++) {
            for (size_t i = 0; i < IRR_COUNT(round_trips_ms); i++) {
                pair_t pair;
                set_up(&pair, a, b, round_trips_ms[i]);
                pair.config.jitter_ns = pair.config.round_trip_ns / 3;
                pair.config.seed = i;
                assert_exchanges(&pair);
                assert_int_equal(pair.games[0].errors, takes_two_passes(a, b));
                assert_int_equal(pair.games[1].errors, 0);
                assert_int_equal(station(&pair, 0)->failed + station(&pair, 1)->failed, 0);
                simulation_free(pair.simulation);
            }
        }
    }
}

static void emulators_take_less_than_face_to_face_and_two_round_trips(void **state)
{
    (void)state;
    for (int round_trip_ms = 20; round_trip_ms <= 1020; round_trip_ms += 100) {
        pair_t pair;
        set_up(&pair, REWINDS, REWINDS, round_trip_ms);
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
                set_up(&pair, a, b, 300);
                pair.games[1].calls_ns = PRESS_NS + later_ns;
                assert_exchanges(&pair);
                assert_int_equal(errors(&pair), takes_two_passes(a, b));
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
        set_up(&pair, REWINDS, REWINDS, 100);
        pair.games[1].calls_ns = PRESS_NS + later_ns;
        assert_exchanges(&pair);
        assert_int_equal(errors(&pair), 0);
        simulation_free(pair.simulation);
    }
}

static void two_passes_are_explained_beforehand(void **state)
{
    (void)state;
    pair_t pair;
    set_up(&pair, DONGLE, DONGLE, 150);
    pair.games[0].dismiss_ns = 30 * IRR_SECOND;
    pair.simulation = simulation_new(&pair.config);
    assert_both_told(&pair, "presses A once more to dismiss it");
    assert_false(simulation_run(pair.simulation, 25 * IRR_SECOND));
    assert_non_null(strstr(station(&pair, 0)->said, "Press A to dismiss it"));
    assert_non_null(strstr(station(&pair, 1)->said, "press nothing"));
    assert_false(got(&pair, 1)); /* not before A listens again */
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
            set_up(&pair, pairs[i].a, pairs[i].b, round_trip_ms);
            pair.config.stations[round_trip_ms / 10 % 2].options = IRR_OPTION_SLOW_TALK;
            assert_exchanges(&pair);
            assert_int_equal(errors(&pair), 0);
            simulation_free(pair.simulation);
        }
    }
}

static void slow_talk_says_when_the_line_is_too_long(void **state)
{
    (void)state;
    for (int round_trip_ms = 90; round_trip_ms <= 400; round_trip_ms += 10) {
        pair_t pair;
        set_up(&pair, CANNOT_PAUSE, CANNOT_PAUSE, round_trip_ms);
        pair.config.stations[0].options = IRR_OPTION_SLOW_TALK;
        bool exchanged = run(&pair);
        assert_true(got(&pair, 0) == exchanged && got(&pair, 1) == exchanged);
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
        set_up(&pair, kind, kind, 100);
        pair.games[1].arrives_ns = IRR_NEVER / 2;
        assert_false(run(&pair));
        assert_int_equal(errors(&pair), 0);
        assert_both_told(&pair, "not waiting on the Mystery Gift screen");

        press_again(&pair, 0);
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
        set_up(&pair, a, a == REWINDS ? CANNOT_PAUSE : a, 100);
        for (int round = 1; round <= 3; round++) {
            assert_exchanges(&pair);
            assert_int_equal(station(&pair, 0)->committed, round);
            press_again(&pair, round % 2);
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
            set_up(&pair, kind, kind, 100);
            pair.simulation = simulation_new(&pair.config);
            simulation_run(pair.simulation, PRESS_NS + after_ns);
            irr_driver_cancel(station(&pair, 0)->driver, "Cancelled.");
            assert_false(run(&pair));
            assert_false(got(&pair, 0) || got(&pair, 1));
            assert_both_told(&pair, "Cancelled.");
            press_again(&pair, 1);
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
        set_up(&pair, a, b, 40);
        pair.config.cut_at = cut_at;
        pair.config.stations[1].options = options;
        run(&pair);
        bool was_cut = pair.simulation->messages >= cut_at;
        for (int side = 0; side < 2; side++) {
            assert_false(irr_driver_exchanging(station(&pair, side)->driver));
            assert_int_equal(irr_driver_pace(station(&pair, side)->driver), IRR_PACE_NORMAL);
            assert_true(got(&pair, side) || memcmp(&pair.games[side].saved, &(gift_records_t){0},
                                                   sizeof(gift_records_t)) == 0);
        }
        one_sided += got(&pair, 0) != got(&pair, 1);
        pair.simulation->config.cut_at = 0;
        simulation_relink(pair.simulation);
        press_again(&pair, 0);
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

typedef struct {
    irr_gift_message_t type;
    size_t offset, count; /* in the record */
    uint8_t value;
    size_t extra_bytes;
    const char *refusal;
} forgery_t;

static size_t forge(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    const forgery_t *forgery = user;
    if (message[0] != forgery->type) {
        return size;
    }
    memset(message + IRR_GIFT_MESSAGE_HEAD_BYTES + forgery->offset, forgery->value, forgery->count);
    return size + forgery->extra_bytes;
}

static void the_guard_refuses_on_the_server_and_again_at_the_client(void **state)
{
    (void)state;
    static forgery_t forgeries[] = {
        {IRR_GIFT_MESSAGE_PLAYER, 3, 11, 0x80, 0, "name that is not terminated"},
        {IRR_GIFT_MESSAGE_PLAYER, 3, 8, 0x80, 0, "name that is too long"},
        {IRR_GIFT_MESSAGE_PLAYER, 4, 1, 0x15, 0, "name with a control code"},
        {IRR_GIFT_MESSAGE_PLAYER, 0, 1, 9, 0, "of an unknown kind"},
        {IRR_GIFT_MESSAGE_PLAYER, 16, 1, 37, 0, "a gift that does not exist"},
        {IRR_GIFT_MESSAGE_PLAYER, 20, 4, 0, 4, "no part of a gift"},
        {IRR_GIFT_MESSAGE_PARTY, 0, 38, 5, 0, "party that is not terminated"},
        {IRR_GIFT_MESSAGE_PARTY, 0, 1, 101, 0, "impossible level"},
        {IRR_GIFT_MESSAGE_PARTY, 1, 1, 252, 0, "species that does not exist"},
        {IRR_GIFT_MESSAGE_PARTY, 5, 1, 252, 0, "move that does not exist"},
    };
    for (size_t i = 0; i < 4 * IRR_COUNT(forgeries); i++) {
        pair_t pair;
        set_up(&pair, i & 2 ? CANNOT_PAUSE : REWINDS, i & 2 ? CANNOT_PAUSE : REWINDS, 100);
        pair.config.tamper = forge;
        pair.config.user = &forgeries[i / 4];
        pair.config.past_referee = i & 1;
        assert_false(run(&pair));
        assert_both_told(&pair, forgeries[i / 4].refusal);
        assert_int_equal(pair.games[0].model.outcome, MODEL_RUNNING);
        assert_int_equal(pair.games[1].model.outcome, MODEL_RUNNING);
        simulation_free(pair.simulation);
    }
}

static void trust_lifts_the_guard_for_whoever_gives_it(void **state)
{
    (void)state;
    for (int trusting = 0; trusting < 2; trusting++) {
        pair_t pair;
        set_up(&pair, REWINDS, REWINDS, 100);
        pair.games[0].own.party[0] = 200; /* a level that only a glitch gives */
        pair.config.stations[trusting].abilities |= IRRELAY_CAN_TRUST;
        assert_int_equal(run(&pair), trusting == 1);
        assert_int_equal(got(&pair, 1), trusting == 1);
        simulation_free(pair.simulation);
    }
}

static void a_toy_gives_in_one_round(void **state)
{
    (void)state;
    for (int toy = 0; toy < 2; toy++) {
        pair_t pair;
        set_up(&pair, toy ? REWINDS : DONGLE, toy ? DONGLE : REWINDS, 100);
        pair.games[toy].own.player[0] = 3;
        assert_true(run(&pair));
        assert_memory_equal(pair.games[!toy].saved.player, pair.games[toy].own.player,
                            GIFT_MODEL_PLAYER_BYTES);
        assert_int_equal(errors(&pair), 0);
        simulation_free(pair.simulation);
    }
}

static void games_must_share_a_region(void **state)
{
    (void)state;
    for (int same = 0; same < 2; same++) {
        pair_t pair;
        set_up(&pair, REWINDS, CANNOT_PAUSE, 100);
        pair.games[0].region = 0x9A;
        pair.games[1].region = same ? 0x9A : 0x90;
        assert_int_equal(run(&pair), same);
        assert_both_told(&pair, same ? "Exchanged gifts" : "different languages");
        simulation_free(pair.simulation);
    }
}

static void watchers_see_who_gave_what(void **state)
{
    (void)state;
    pair_t pair;
    set_up(&pair, REWINDS, REWINDS, 100);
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
        cmocka_unit_test(the_guard_refuses_on_the_server_and_again_at_the_client),
        cmocka_unit_test(trust_lifts_the_guard_for_whoever_gives_it),
        cmocka_unit_test(a_toy_gives_in_one_round),
        cmocka_unit_test(games_must_share_a_region),
        cmocka_unit_test(watchers_see_who_gave_what),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
