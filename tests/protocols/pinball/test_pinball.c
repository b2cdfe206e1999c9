#include "proto/protocols/pinball/message.h"
#include "proto/protocols/pinball/pinball.h"
#include "tests/models/simulation.h"
#include "tests/protocols/pinball/model.h"
#include "tests/support/signals.h"

#include <string.h>

typedef enum {
    REWINDS,
    PAUSES,
    CANNOT_PAUSE,
    DONGLE,
    KINDS,
} kind_t;

typedef struct {
    pinball_model_t games[2];
    simulation_config_t config;
} pair_t;

/* A's scores are 50 to 46 million, and B's 49 to 45 and a little more. */
static void set_up(pair_t *pair, kind_t a, kind_t b, int round_trip_ms, int b_later_ms)
{
    static const uint32_t abilities[KINDS] = {IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
                                              IRRELAY_CAN_PAUSE};
    pair->config =
        (simulation_config_t){.protocol = &irr_pinball, .round_trip_ns = round_trip_ms * IRR_MS};
    for (int side = 0; side < 2; side++) {
        kind_t kind = side ? b : a;
        pinball_model_init(&pair->games[side], (char)('A' + side), 50 - side,
                           side * b_later_ms * IRR_MS);
        pair->config.stations[side] = (station_config_t){
            .model = &pair->games[side].model,
            .abilities = abilities[kind],
            .usb_ns = kind == DONGLE ? 2500 * IRR_US : 0,
        };
    }
    for (int i = 0; i < 10; i++) {
        pair->games[1].scores[i * PINBALL_SCORE_BYTES] = 0x99;
    }
}

/* The first initial of each score, red and then blue. */
static void assert_tables(const pair_t *pair, const char *expected)
{
    for (int side = 0; side < 2; side++) {
        char found[11] = "";
        for (int i = 0; i < 10; i++) {
            found[i] = (char)(pair->games[side].scores[i * PINBALL_SCORE_BYTES + 6] - 0x0A + 'A');
        }
        assert_string_equal(found, expected);
    }
}

static void assert_both_told(const simulation_t *simulation, const char *text)
{
    assert_contains(simulation->stations[0].said, text);
    assert_contains(simulation->stations[1].said, text);
}

static void every_pair_of_endpoints_swaps_scores_at_one_press(void **state)
{
    (void)state;
    for (int kinds = 0; kinds < KINDS * KINDS; kinds++) {
        for (int round = 0; round < 12; round++) {
            pair_t pair;
            set_up(&pair, kinds / KINDS, kinds % KINDS, round % 2 ? 300 : 100, round / 2 * 370);
            simulation_t *simulation = simulation_complete(&pair.config);
            assert_tables(&pair, "ABABAABABA");
            assert_both_told(simulation, "Your game has your partner's high scores.");
            assert_contains(simulation->shown, "high scores: AAA 500000000 on red");
            simulation_free(simulation);
        }
    }
}

static void only_a_console_that_pauses_waits_for_a_late_press(void **state)
{
    (void)state;
    for (kind_t kind = 0; kind < KINDS; kind++) {
        pair_t pair;
        set_up(&pair, kind, CANNOT_PAUSE, 100, 7000);
        simulation_t *simulation = simulation_complete(&pair.config);
        assert_contains(simulation->stations[1].said, "Choose SEND now");
        if (kind <= PAUSES) {
            assert_tables(&pair, "ABABAABABA");
        } else {
            assert_int_equal(pair.games[0].model.outcome, MODEL_FAILED);
            assert_int_equal(pair.games[1].model.outcome, MODEL_FAILED);
            assert_both_told(simulation, "within three seconds");
        }
        simulation_free(simulation);
    }
}

static void scores_that_fillers_displace_come_with_the_next_press(void **state)
{
    (void)state;
    pair_t pair;
    set_up(&pair, CANNOT_PAUSE, CANNOT_PAUSE, 300, 0);
    pinball_model_init(&pair.games[0], 'A', 90, 0);
    simulation_t *simulation = simulation_complete(&pair.config);
    assert_contains(simulation->stations[1].said, "except 1 of the red table");
    assert_null(strstr(simulation->stations[0].said, "except"));
    pinball_model_press_again(&pair.games[0], IRR_SECOND);
    pinball_model_press_again(&pair.games[1], IRR_SECOND);
    assert_true(simulation_run(simulation, 10 * IRR_SECOND));
    assert_tables(&pair, "AAAAAAAAAA");
    simulation_free(simulation);
}

static void a_line_too_long_for_fillers_changes_nothing(void **state)
{
    (void)state;
    pair_t pair;
    set_up(&pair, CANNOT_PAUSE, CANNOT_PAUSE, 2400, 0);
    const pair_t before = pair;
    simulation_t *simulation = simulation_complete(&pair.config);
    assert_both_told(simulation, "came too late");
    assert_memory_equal(pair.games[0].scores, before.games[0].scores, PINBALL_BLOCK_BYTES);
    assert_memory_equal(pair.games[1].scores, before.games[1].scores, PINBALL_BLOCK_BYTES);
    simulation_free(simulation);
}

typedef struct {
    size_t offset, extra_bytes;
    uint8_t value;
    const char *refusal;
} forgery_t;

static size_t forge(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    const forgery_t *forgery = user;
    if (message[0] != IRR_PINBALL_MESSAGE_SCORES) {
        return size;
    }
    message[1 + forgery->offset] = forgery->value;
    return size + forgery->extra_bytes;
}

static void the_guard_refuses_on_the_server_and_again_at_the_client(void **state)
{
    (void)state;
    static forgery_t forgeries[] = {
        {0, 0, 0x0A, "not a decimal number"},
        {122, 0, 0xA0, "not a decimal number"},
        {125, 0, 0x38, "has no letters for"},
        {130, 1, 0, "no part of Pinball"},
    };
    for (size_t i = 0; i < 2 * IRR_COUNT(forgeries); i++) {
        pair_t pair;
        set_up(&pair, PAUSES, PAUSES, 100, 0);
        pair.config.tamper = forge;
        pair.config.user = &forgeries[i / 2];
        pair.config.past_referee = i % 2;
        simulation_t *simulation = simulation_complete(&pair.config);
        assert_both_told(simulation, forgeries[i / 2].refusal);
        assert_int_equal(pair.games[0].model.outcome, MODEL_FAILED);
        assert_int_equal(pair.games[1].model.outcome, MODEL_FAILED);
        simulation_free(simulation);
    }
}

static void the_capture_decodes_to_names_and_scores(void **state)
{
    (void)state;
    static const char *const kinds[] = {"call", "reply", "block", "status", "block", "status"};
    irr_capture_t signal = signal_load("captures/pinball.edges");
    units_t units = units_decode(&signal, NULL);
    assert_int_equal(units.count, IRR_COUNT(kinds));
    for (size_t i = 0; i < units.count; i++) {
        assert_string_equal(units.items[i].kind, kinds[i]);
        assert_null(units.items[i].error);
    }
    assert_contains(units.items[2].json, "ANN 912345600 on red, ANN 777000100 on blue");
    assert_contains(units.items[4].json, "BOB 865432100 on red, BOB 987654300 on blue");
    units_free(&units);

    signal.edge_count = 1000;
    units = units_decode(&signal, NULL);
    assert_int_equal(units_count(&units, "block", false), 1);
    units_free(&units);
    irr_capture_free(&signal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pair_of_endpoints_swaps_scores_at_one_press),
        cmocka_unit_test(only_a_console_that_pauses_waits_for_a_late_press),
        cmocka_unit_test(scores_that_fillers_displace_come_with_the_next_press),
        cmocka_unit_test(a_line_too_long_for_fillers_changes_nothing),
        cmocka_unit_test(the_guard_refuses_on_the_server_and_again_at_the_client),
        cmocka_unit_test(the_capture_decodes_to_names_and_scores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
