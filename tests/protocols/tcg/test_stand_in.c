/* Console models on a simulated network, through the real stand-ins, guards and referee. */
#include "proto/protocols/tcg/message.h"
#include "proto/protocols/tcg/tcg.h"
#include "tests/models/simulation.h"
#include "tests/protocols/tcg/model.h"

#include <string.h>

#define LONG_ENOUGH_NS (60 * IRR_SECOND)
#define USB_NS (5 * IRR_MS / 2)

static const tcg_screen_t conversations[][2] = {
    {TCG_POP, TCG_POP},
    {TCG_SEND_CARDS, TCG_RECEIVE_CARDS},
    {TCG_SEND_DECK, TCG_RECEIVE_DECK},
};

static tcg_model_t mark, amy;
static tcg_save_t marks_save, amys_save;

/* Mark presses A. */
static simulation_config_t set_up(const tcg_screen_t screens[2], int64_t round_trip_ms)
{
    tcg_model_init(&mark, screens[0], "MARK");
    tcg_model_init(&amy, screens[1], "AMY");
    mark.press_ns = 50 * IRR_MS;
    marks_save = mark.save;
    amys_save = amy.save;
    return (simulation_config_t){
        .protocol = &irr_tcg,
        .stations = {{.model = &mark.model}, {.model = &amy.model}},
        .round_trip_ns = round_trip_ms * IRR_MS,
        .notice_ns = 2 * IRR_SECOND,
    };
}

static void assert_saved(void)
{
    assert_int_equal(mark.model.outcome, MODEL_SUCCEEDED);
    assert_int_equal(amy.model.outcome, MODEL_SUCCEEDED);
    if (mark.screen == TCG_POP) {
        assert_memory_equal(mark.save.history[0], amy.save.name, TCG_MODEL_NAME_BYTES);
        assert_memory_equal(amy.save.history[0], mark.save.name, TCG_MODEL_NAME_BYTES);
    } else if (mark.screen == TCG_SEND_CARDS) {
        assert_memory_equal(&mark.save.cards[7], ((uint8_t[]){5, 3, 4, 5}), 4);
        assert_memory_equal(&amy.save.cards[7], ((uint8_t[]){5, 7, 6, 5}), 4);
    } else {
        assert_memory_equal(amy.save.deck, mark.offer, sizeof mark.offer);
    }
}

static void assert_exchanged(const simulation_t *simulation)
{
    assert_saved();
    assert_int_equal(simulation->stations[0].committed, 1);
    assert_int_equal(simulation->stations[1].committed, 1);
}

static void assert_untouched(void)
{
    assert_int_equal(mark.model.outcome, MODEL_FAILED);
    assert_int_equal(amy.model.outcome, MODEL_FAILED);
    assert_memory_equal(&mark.save, &marks_save, sizeof marks_save);
    assert_memory_equal(&amy.save, &amys_save, sizeof amys_save);
    assert_int_equal(mark.intrusions + amy.intrusions, 0);
}

static void try_again(simulation_t *simulation, const tcg_screen_t screens[2])
{
    simulation_wait(simulation, 3 * IRR_SECOND / 2);
    tcg_model_return(&mark, screens[0], 0);
    tcg_model_return(&amy, screens[1], IRR_NEVER);
    assert_true(simulation_run(simulation, LONG_ENOUGH_NS));
    assert_exchanged(simulation);
}

static void completes_every_conversation_at_any_distance(void **state)
{
    (void)state;
    static const int64_t round_trips_ms[] = {0, 10, 100, 300, 1000, 8000};
    for (uint64_t seed = 0; seed < 4 * IRR_COUNT(round_trips_ms) * 3; seed++) {
        simulation_config_t config =
            set_up(conversations[seed % 3], round_trips_ms[seed / 3 % IRR_COUNT(round_trips_ms)]);
        size_t variant = seed / 3 / IRR_COUNT(round_trips_ms);
        config.seed = seed;
        config.jitter_ns = config.round_trip_ns / 2;
        config.stations[0].usb_ns = variant & 1 ? USB_NS : 0;
        config.stations[1].usb_ns = variant & 2 ? USB_NS : 0;
        mark.pause_ns = amy.pause_ns = (int64_t)(1 + seed * 7 % 64) * IRR_MS;
        simulation_t *simulation = simulation_complete(&config);
        assert_exchanged(simulation);
        simulation_free(simulation);
    }
}

static void waits_for_the_network_only_twice(void **state)
{
    (void)state;
    static const int64_t most_half_trips[] = {4, 5, 4}; /* a receipt has to come back as well */
    for (size_t i = 0; i < IRR_COUNT(conversations); i++) {
        int64_t times_ns[2];
        for (int far = 0; far < 2; far++) {
            simulation_config_t config = set_up(conversations[i], far ? 2000 : 1000);
            simulation_t *simulation = simulation_complete(&config);
            times_ns[far] = simulation_exchange_ns(simulation);
            simulation_free(simulation);
        }
        assert_in_range(times_ns[1] - times_ns[0], 0, (most_half_trips[i] * 500 + 20) * IRR_MS);
    }
}

static void pops_when_both_press_at_about_the_same_time(void **state)
{
    (void)state;
    for (int64_t usb_ns = 0; usb_ns <= USB_NS; usb_ns += USB_NS) {
        for (int64_t offset_us = -70000; offset_us <= 70000; offset_us += 1700) {
            simulation_config_t config = set_up(conversations[0], 100);
            config.stations[0].usb_ns = config.stations[1].usb_ns = usb_ns;
            mark.press_ns = 100 * IRR_MS;
            amy.press_ns = mark.press_ns + offset_us * IRR_US;
            simulation_t *simulation = simulation_complete(&config);
            assert_exchanged(simulation);
            simulation_free(simulation);
        }
    }
}

static void refuses_a_second_pop_as_the_games_do(void **state)
{
    (void)state;
    simulation_config_t config = set_up(conversations[0], 100);
    simulation_t *simulation = simulation_complete(&config);
    tcg_model_return(&mark, TCG_POP, IRR_NEVER);
    tcg_model_return(&amy, TCG_POP, IRR_SECOND);
    assert_true(simulation_run(simulation, LONG_ENOUGH_NS));
    assert_contains(simulation->stations[0].said, "popped before");
    assert_true(mark.popped_before && amy.popped_before);
    assert_int_equal(mark.save.pops + amy.save.pops, 2);
    simulation_free(simulation);
}

static void explains_mismatched_screens_and_can_try_again(void **state)
{
    (void)state;
    for (size_t first = 0; first < 3; first++) {
        for (size_t second = (first + 1) % 3; second != first; second = (second + 1) % 3) {
            simulation_config_t config =
                set_up((tcg_screen_t[]){conversations[first][0], conversations[second][1]}, 100);
            simulation_t *simulation = simulation_complete(&config);
            assert_untouched();
            assert_contains(simulation->stations[0].said, "different screens");
            assert_contains(simulation->stations[1].said, "different screens");
            try_again(simulation, conversations[first]);
            simulation_free(simulation);
        }
    }
}

static void fails_two_senders_and_a_partner_who_is_not_ready(void **state)
{
    (void)state;
    for (int both_press = 0; both_press < 2; both_press++) {
        simulation_config_t config = set_up((tcg_screen_t[]){TCG_SEND_CARDS, TCG_SEND_CARDS}, 100);
        amy.press_ns = both_press ? mark.press_ns : IRR_NEVER;
        amy.cancel_ns = 20 * IRR_SECOND;
        simulation_t *simulation = simulation_complete(&config);
        assert_untouched();
        assert_contains(simulation->stations[0].said, both_press ? "Both players" : "not waiting");
        try_again(simulation, conversations[1]);
        simulation_free(simulation);
    }
}

static void assert_no_card_is_lost(void)
{
    assert_int_equal(mark.intrusions + amy.intrusions, 0);
    if (mark.model.outcome != MODEL_SUCCEEDED) {
        assert_memory_equal(&mark.save, &marks_save, sizeof marks_save);
    }
    if (amy.model.outcome != MODEL_SUCCEEDED) {
        assert_memory_equal(&amy.save, &amys_save, sizeof amys_save);
    } else if (amy.screen == TCG_POP) {
        assert_memory_equal(amy.save.history[0], mark.save.name, TCG_MODEL_NAME_BYTES);
    } else if (amy.screen == TCG_RECEIVE_DECK) {
        assert_memory_equal(amy.save.deck, mark.offer, sizeof mark.offer);
    }
    assert_true(mark.save.cards[8] + amy.save.cards[8] >= 10);
}

static void survives_a_cut_at_every_message(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * IRR_COUNT(conversations); i++) {
        const tcg_screen_t *screens = conversations[i / 2];
        simulation_config_t config = set_up(screens, 100);
        simulation_t *simulation = simulation_complete(&config);
        unsigned messages = simulation->messages;
        unsigned one_sided = 0;
        simulation_free(simulation);
        for (unsigned cut_at = 1; cut_at <= messages; cut_at++) {
            config = set_up(screens, 100);
            config.stations[0].usb_ns = config.stations[1].usb_ns = i % 2 ? USB_NS : 0;
            config.cut_at = cut_at;
            /* A console that never heard of the exchange is still waiting for one. */
            amy.cancel_ns = cut_at <= 2 ? 10 * IRR_SECOND : IRR_NEVER;
            simulation = simulation_complete(&config);
            assert_no_card_is_lost();
            one_sided += mark.model.outcome != amy.model.outcome;
            if (mark.model.outcome == MODEL_FAILED && amy.model.outcome == MODEL_FAILED) {
                simulation_relink(simulation);
                try_again(simulation, screens);
            }
            simulation_free(simulation);
        }
        /* Only the commit to either side, and on each hop the receipt and the close after it. */
        assert_in_range(one_sided, 1, screens[0] == TCG_SEND_CARDS ? 5 : 2);
    }
}

static void loses_no_card_whenever_a_player_cancels(void **state)
{
    (void)state;
    for (int64_t cancel_ms = 60; cancel_ms < 1200; cancel_ms += 19) {
        for (int who = 0; who < 2; who++) {
            simulation_config_t config = set_up(conversations[1], 100);
            (who ? &amy : &mark)->cancel_ns = cancel_ms * IRR_MS;
            simulation_t *simulation = simulation_complete(&config);
            assert_no_card_is_lost();
            simulation_free(simulation);
        }
    }
}

typedef struct {
    size_t conversation;
    irr_tcg_purpose_t purpose; /* of the message that is changed */
    size_t offset, size;       /* in the transaction: eight command bytes, then the data */
    uint8_t value;
    const char *refusal;
} forgery_t;

static size_t forge(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    const forgery_t *forgery = user;
    irr_tcg_transaction_t transaction;
    if (!irr_tcg_parse_message(message, size, &transaction) ||
        irr_tcg_purpose(transaction.command) != forgery->purpose) {
        return size;
    }
    memset((uint8_t *)&transaction + forgery->offset, forgery->value, forgery->size);
    return irr_tcg_format_message(message[0], &transaction, message);
}

static const forgery_t forgeries[] = {
    {0, IRR_TCG_WRITE_NAME, 1, 1, IRR_TCG_CALL, "a call to C590"},
    {0, IRR_TCG_WRITE_NAME, 5, 1, 0xA0, "a write of 16 bytes to A000, in the save"},
    {0, IRR_TCG_WRITE_NAME, 6, 1, 17, "a write of 17 bytes to C500"},
    {0, IRR_TCG_WRITE_NAME, 1, 1, IRR_TCG_READ - 1, "the unknown operation 1"},
    {0, IRR_TCG_WRITE_NAME, 8, 16, 0x03, "an unterminated player's name"},
    {0, IRR_TCG_READ_NAME, 8, 16, 0x03, "an unterminated player's name"},
    {0, IRR_TCG_WRITE_NAME, 8, 1, 0x0B, "a player's name with the character 0B"},
    {0, IRR_TCG_WRITE_VERDICT, 8, 1, 0x01, "the Card Pop verdict 01"},
    {0, IRR_TCG_WRITE_VERDICT, 4, 1, 0xEA, "a write of 1 byte to C5EA, out of turn"},
    {0, IRR_TCG_READ_IDENTITY, 9, 1, 'X', "a game that it does not know"},
    {1, IRR_TCG_WRITE_CARDS, 8, 61, 0x08, "an unterminated list of cards"},
    {1, IRR_TCG_WRITE_CARDS, 9, 1, 0xE5, "card number 229"},
    {1, IRR_TCG_WRITE_CARDS, 6, 1, 84, "a write of 84 bytes to C510, out of turn"},
    {2, IRR_TCG_WRITE_DECK, 8, 24, 'A', "an unterminated deck name"},
    {2, IRR_TCG_WRITE_DECK, 10, 1, 0x0B, "a deck name with the control code 0B"},
    {2, IRR_TCG_WRITE_DECK, 8 + 83, 1, 0, "card number 0"},
};

static void refuses_forgeries_at_the_server_and_at_the_client(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * IRR_COUNT(forgeries); i++) {
        forgery_t forgery = forgeries[i / 2];
        simulation_config_t config = set_up(conversations[forgery.conversation], 100);
        config.tamper = forge;
        config.user = &forgery;
        config.past_referee = i % 2;
        simulation_t *simulation = simulation_complete(&config);
        assert_untouched();
        assert_contains(simulation->stations[0].said, forgery.refusal);
        assert_contains(simulation->stations[1].said, forgery.refusal);
        assert_contains(simulation->shown, i % 2 ? "\"failure\"" : "\"refusal\"");
        forgery.purpose = IRR_TCG_READ_HISTORY;
        try_again(simulation, conversations[forgery.conversation]);
        simulation_free(simulation);
    }
}

static void only_the_endangered_player_can_lift_the_guard(void **state)
{
    (void)state;
    for (int trusting = 0; trusting < 2; trusting++) {
        forgery_t forgery = forgeries[0];
        simulation_config_t config = set_up(conversations[0], 100);
        config.tamper = forge;
        config.user = &forgery;
        config.stations[trusting].abilities = IRRELAY_CAN_TRUST;
        simulation_free(simulation_complete(&config));
        assert_int_equal(amy.intrusions, trusting);
    }
}

static void forwards_an_unknown_release_between_friends(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(conversations); i++) {
        simulation_config_t config = set_up(conversations[i], 300);
        config.stations[0].abilities = config.stations[1].abilities = IRRELAY_CAN_TRUST;
        mark.release = amy.release = '2';
        simulation_free(simulation_complete(&config));
        assert_saved();
    }
}

static void keeps_scrambled_messages_inside_the_known_memory(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 150; seed++) {
        rng_t rng = {seed};
        simulation_config_t config = set_up(conversations[seed % 3], 20);
        bool trusted = seed % 5 == 0;
        config.stations[0].abilities = config.stations[1].abilities =
            trusted ? IRRELAY_CAN_TRUST : 0;
        config.tamper = simulation_scramble;
        config.user = &rng;
        config.past_referee = seed % 2;
        mark.cancel_ns = amy.cancel_ns = 2 * IRR_SECOND;
        simulation_t *simulation = simulation_new(&config);
        simulation_run(simulation, 3 * IRR_SECOND);
        assert_true(trusted || mark.intrusions + amy.intrusions == 0);
        simulation_free(simulation);
    }
}

static void tells_watchers_who_sent_what_to_whom(void **state)
{
    (void)state;
    static const char *const meanings[] = {
        "MARK sends AMY the verdict that they may pop",
        "MARK sends AMY 3 cards: #8, #8, #9",
        "MARK sends AMY the deck \\\"Long Haul\\\"",
    };
    for (size_t i = 0; i < IRR_COUNT(conversations); i++) {
        simulation_config_t config = set_up(conversations[i], 100);
        simulation_t *simulation = simulation_complete(&config);
        assert_contains(simulation->shown, meanings[i]);
        assert_contains(simulation->shown, "\"commit\"");
        simulation_free(simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(completes_every_conversation_at_any_distance),
        cmocka_unit_test(waits_for_the_network_only_twice),
        cmocka_unit_test(pops_when_both_press_at_about_the_same_time),
        cmocka_unit_test(refuses_a_second_pop_as_the_games_do),
        cmocka_unit_test(explains_mismatched_screens_and_can_try_again),
        cmocka_unit_test(fails_two_senders_and_a_partner_who_is_not_ready),
        cmocka_unit_test(survives_a_cut_at_every_message),
        cmocka_unit_test(loses_no_card_whenever_a_player_cancels),
        cmocka_unit_test(refuses_forgeries_at_the_server_and_at_the_client),
        cmocka_unit_test(only_the_endangered_player_can_lift_the_guard),
        cmocka_unit_test(forwards_an_unknown_release_between_friends),
        cmocka_unit_test(keeps_scrambled_messages_inside_the_known_memory),
        cmocka_unit_test(tells_watchers_who_sent_what_to_whom),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
