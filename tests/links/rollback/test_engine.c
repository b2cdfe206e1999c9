/* The engine's dealings with partners, on a toy console. tests/play compares it with lockstep. */
#include "proto/links/rollback/message.h"
#include "tests/links/rollback/network.h"

#include <string.h>

#define FRAME_NS (16 * IRR_MS)
#define STEP_NS IRR_MS
#define ROUND_TRIP_NS (100 * IRR_MS)
#define PATIENCE_NS (2 * IRR_SECOND)

enum {
    LISTEN = 1 << 0,
    ANSWER = 1 << 1, /* each pulse heard with a pulse */
    PING = 1 << 2,   /* one pulse in every frame */
    SHINE = 1 << 3,
    CARRIER = 1 << 4, /* ten thousand edges in every frame */
};

typedef struct {
    int64_t time_ns;
    int pulses_heard, pulses_sent;
    bool lit;
} toy_state_t;

typedef struct {
    int seat;
    uint64_t input;
    toy_state_t live, committed;
    int64_t edges_traced[IRRELAY_MAX_SEATS], last_traced_ns;
} toy_t;

static network_t network;
static toy_t toys[IRRELAY_MAX_SEATS];

static void save(void *user, void *state)
{
    *(toy_state_t *)state = ((toy_t *)user)->live;
}

static void restore(void *user, const void *state)
{
    ((toy_t *)user)->live = *(const toy_state_t *)state;
}

static uint64_t input(void *user)
{
    return ((toy_t *)user)->input;
}

static int64_t run(void *user, uint64_t keys)
{
    toy_state_t *toy = &((toy_t *)user)->live;
    irrelay_rollback_t *engine = network.seats[((toy_t *)user)->seat].engine;
    for (int step = 0; step < FRAME_NS / STEP_NS; step++, toy->time_ns += STEP_NS) {
        bool lit = keys & LISTEN && irrelay_rollback_sense(engine, toy->time_ns);
        bool rose = lit && !toy->lit,
             pulses = (keys & PING && step == 4) || (keys & ANSWER && rose);
        toy->lit = lit;
        toy->pulses_heard += rose;
        toy->pulses_sent += pulses;
        irrelay_rollback_led(engine, toy->time_ns, pulses || keys & SHINE);
        for (int i = 1; keys & CARRIER && i <= 626; i++) {
            irrelay_rollback_led(engine, toy->time_ns + i * IRR_US, i % 2);
        }
    }
    return toy->time_ns;
}

static void commit(void *user, const void *state)
{
    toy_t *toy = user;
    assert_int_equal(((const toy_state_t *)state)->time_ns, toy->committed.time_ns + FRAME_NS);
    toy->committed = *(const toy_state_t *)state;
}

static int send_message(void *user, const void *data, size_t size)
{
    return network_send(&network, ((toy_t *)user)->seat, data, size);
}

static void take_edge(void *user, const irrelay_edge_t *edge)
{
    toy_t *toy = user;
    assert_true(edge->time_ns >= toy->last_traced_ns);
    assert_int_equal(edge->on, toy->edges_traced[edge->side]++ % 2 == 0);
    toy->last_traced_ns = edge->time_ns;
}

static irrelay_rollback_config_t config_of(int seat, int count, int64_t patience_ns)
{
    return (irrelay_rollback_config_t){
        .size = sizeof(irrelay_rollback_config_t),
        .seat = seat,
        .seats = (1U << count) - 1,
        .state_bytes = sizeof(toy_state_t),
        .patience_ns = patience_ns,
        .user = &toys[seat],
        .save = save,
        .restore = restore,
        .input = input,
        .run = run,
        .commit = commit,
        .send = send_message,
        .edge = take_edge,
    };
}

static void seat_toys(int count, int64_t patience_ns)
{
    network = (network_t){.round_trip_ns = ROUND_TRIP_NS, .frame_cost_ns = FRAME_NS / 40};
    for (int seat = 0; seat < count; seat++) {
        toys[seat] = (toy_t){.seat = seat};
        irrelay_rollback_config_t config = config_of(seat, count, patience_ns);
        network_join(&network, &config);
    }
}

static int leave(void **state)
{
    (void)state;
    network_close(&network);
    return 0;
}

/* Returns how much of the seat's time was committed meanwhile. */
static int64_t pass(int64_t span_ns, int seat)
{
    int64_t before_ns = toys[seat].committed.time_ns;
    network_run(&network, network.now_ns + span_ns);
    return toys[seat].committed.time_ns - before_ns;
}

static void pause_seat(int seat, int64_t span_ns, bool silent)
{
    network.seats[seat].pause = (network_pause_t){network.now_ns, network.now_ns + span_ns, silent};
}

/* Seat 0 pings for half a second, seat 1 answers, and neither may miss a pulse. */
static void assert_they_can_talk(void)
{
    toy_state_t before[] = {toys[0].committed, toys[1].committed};
    toys[1].input = LISTEN | ANSWER;
    pass(IRR_SECOND / 2, 0);
    toys[0].input = LISTEN | PING;
    pass(IRR_SECOND / 2, 0);
    toys[0].input = LISTEN;
    pass(IRR_SECOND, 0);
    int pings = toys[0].committed.pulses_sent - before[0].pulses_sent;
    assert_true(pings > 20);
    assert_int_equal(toys[1].committed.pulses_heard - before[1].pulses_heard, pings);
    assert_int_equal(toys[0].committed.pulses_heard - before[0].pulses_heard, pings);
}

static void two_who_listen_keep_full_speed(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    network.jitter_ns = 40 * IRR_MS;
    toys[0].input = toys[1].input = LISTEN;
    pass(IRR_SECOND, 0);
    assert_in_range(pass(10 * IRR_SECOND, 0), 9900 * IRR_MS, 10100 * IRR_MS);
    assert_int_equal(network.seats[0].status->rollbacks, 0);
    assert_they_can_talk();
    assert_true(network.seats[0].status->rollbacks > 0);
}

static void a_game_that_does_not_listen_is_never_held_up(void **state)
{
    (void)state;
    for (int silent = 0; silent < 2; silent++) {
        seat_toys(2, 0);
        toys[0].input = PING;
        toys[1].input = LISTEN | ANSWER;
        pass(IRR_SECOND, 0);
        pause_seat(1, 30 * IRR_SECOND, silent);
        for (int i = 0; i < 400; i++) {
            assert_true(pass(100 * IRR_MS, 0) >= 100 * IRR_MS - FRAME_NS);
            assert_int_equal(network.seats[0].status->waiting_for, 0);
        }
        assert_int_equal(network.seats[0].status->rollbacks, 0);
        leave(NULL);
    }
}

static void players_may_start_minutes_apart(void **state)
{
    (void)state;
    static const int64_t patiences_ns[] = {PATIENCE_NS, 3600 * IRR_SECOND};
    for (size_t i = 0; i < IRR_COUNT(patiences_ns); i++) {
        seat_toys(2, patiences_ns[i]);
        network.seats[1].joins_ns = 180 * IRR_SECOND;
        pass(181 * IRR_SECOND, 0);
        assert_they_can_talk();
        assert_in_range(toys[1].committed.time_ns, 2 * IRR_SECOND, 3100 * IRR_MS);
        leave(NULL);
    }
}

static void a_short_pause_holds_a_listener_and_loses_nothing(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    toys[0].input = LISTEN | PING;
    toys[1].input = LISTEN | ANSWER;
    pass(IRR_SECOND, 0);
    pause_seat(1, PATIENCE_NS - IRR_SECOND / 2, false);
    pass(IRR_SECOND / 2, 0);
    assert_int_equal(pass(IRR_SECOND / 2, 0), 0);
    assert_int_equal(network.seats[0].status->waiting_for, 1 << 1);
    assert_int_equal(network.seats[0].status->paused, 1 << 1);
    pass(2 * IRR_SECOND, 0);
    assert_int_equal(network.seats[0].status->dark, 0);
    assert_int_equal(toys[0].committed.pulses_heard, toys[0].committed.pulses_sent);
}

static void a_partner_who_stops_goes_dark_and_can_come_back(void **state)
{
    (void)state;
    for (int silent = 0; silent < 2; silent++) {
        seat_toys(2, PATIENCE_NS);
        toys[0].input = LISTEN;
        toys[1].input = LISTEN | SHINE;
        pass(IRR_SECOND, 0);
        pause_seat(1, 60 * IRR_SECOND, silent);
        pass(PATIENCE_NS - 100 * IRR_MS, 0);
        assert_true(toys[0].committed.lit);
        assert_int_equal(network.seats[0].status->dark, 0);
        pass(IRR_SECOND / 2, 0);
        assert_int_equal(network.seats[0].status->dark, 1 << 1);
        assert_false(toys[0].committed.lit);
        assert_true(pass(10 * IRR_SECOND, 0) >= 10 * IRR_SECOND - FRAME_NS);

        toys[1].input = LISTEN;
        pass(50 * IRR_SECOND, 0);
        assert_int_equal(network.seats[0].status->dark | network.seats[1].status->dark, 0);
        assert_they_can_talk();
        leave(NULL);
    }
}

static void two_who_gave_each_other_up_find_each_other_again(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    toys[0].input = toys[1].input = LISTEN;
    pass(IRR_SECOND, 0);
    network.seats[0].refuses_until_ns = network.seats[1].refuses_until_ns = 6 * IRR_SECOND;
    pass(4 * IRR_SECOND, 0);
    assert_int_equal(network.seats[0].status->dark | network.seats[1].status->dark, 3);
    pass(2 * IRR_SECOND, 0);
    assert_they_can_talk();
}

static void the_others_go_on_when_a_third_vanishes(void **state)
{
    (void)state;
    seat_toys(3, PATIENCE_NS);
    toys[0].input = toys[1].input = toys[2].input = LISTEN;
    pass(IRR_SECOND, 0);
    pause_seat(2, 3600 * IRR_SECOND, true);
    pass(PATIENCE_NS + IRR_SECOND, 0);
    assert_int_equal(network.seats[0].status->dark, 1 << 2);
    assert_int_equal(network.seats[1].status->dark, 1 << 2);
    assert_they_can_talk();
}

static void a_blocked_line_and_a_flood_of_edges_lose_nothing(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    network.seats[0].refuses_until_ns = IRR_SECOND / 2;
    toys[0].input = CARRIER;
    pass(10 * FRAME_NS - IRR_MS, 0);
    toys[0].input = 0;
    pass(IRR_SECOND, 0);
    assert_int_equal(toys[1].edges_traced[0], 10 * 16 * 626);
}

static void the_last_words_of_one_who_left_are_heard(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    toys[1].input = LISTEN;
    pass(IRR_SECOND, 0);
    pause_seat(1, IRR_SECOND, false);
    toys[0].input = PING;
    pass(4 * FRAME_NS, 0);
    toys[0].input = 0;
    pass(ROUND_TRIP_NS, 0);
    assert_int_equal(toys[1].committed.pulses_heard, 0);
    leave(NULL);
    assert_int_equal(toys[1].committed.pulses_heard, 4);
    assert_int_equal(toys[1].live.time_ns, toys[1].committed.time_ns);
}

/* ---- Bad input ---- */

static size_t encode(uint8_t *bytes, size_t capacity, uint64_t number)
{
    static const irr_change_t changes[] = {{100, 0, 0, IRR_CHANGE_LED}, {300, 77, 0x1234, 0}};
    irr_rollback_message_t message = {{number, .present = 1, .now_ns = 500}, 100, 2, changes};
    irr_writer_t writer = irr_writer(bytes, capacity);
    irr_rollback_encode(&writer, &message);
    return irr_written(&writer);
}

static void the_message_keeps_its_documented_layout(void **state)
{
    (void)state;
    static const uint8_t expected[] = {1,   0x21, 1, 0, 0,    0,    0,    0xF4, 0x03, 0xF4, 0x03,
                                       100, 2,    0, 1, 0xC8, 0x01, 0x60, 0x34, 0x12, 77};
    uint8_t bytes[64];
    assert_int_equal(encode(bytes, sizeof(bytes), 1), sizeof(expected));
    assert_memory_equal(bytes, expected, sizeof(expected));
}

static void bad_messages_are_named_and_ignored(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    irrelay_rollback_t *engine = network.seats[0].engine;
    uint8_t bytes[64] = {0};
    size_t size = encode(bytes, sizeof(bytes), 2);
    assert_int_equal(irrelay_rollback_receive(engine, 1, bytes, size), IRRELAY_ERROR_ORDER);
    encode(bytes, sizeof(bytes), 1);
    for (size_t cut = 0; cut < size; cut++) {
        assert_int_equal(irrelay_rollback_receive(engine, 1, bytes, cut), IRRELAY_ERROR_MALFORMED);
    }
    for (int seat = -1; seat <= IRRELAY_MAX_SEATS; seat++) {
        /* Bytes after the end are room for a later version. */
        assert_int_equal(irrelay_rollback_receive(engine, seat, bytes, size + 3),
                         seat == 1 ? IRRELAY_OK : IRRELAY_ERROR_INVALID);
    }
    bytes[0]++;
    assert_int_equal(irrelay_rollback_receive(engine, 1, bytes, size), IRRELAY_ERROR_VERSION);
}

static int64_t any_time(rng_t *rng, int64_t near_ns)
{
    return rng_between(rng, 0, 500) ? rng_between(rng, irr_max(near_ns - IRR_SECOND, 0), near_ns)
                                    : rng_between(rng, 0, IRR_MAX_TIME_NS);
}

static void a_partner_who_talks_nonsense_breaks_nothing(void **state)
{
    (void)state;
    seat_toys(2, PATIENCE_NS);
    pause_seat(1, 3600 * IRR_SECOND, true);
    toys[0].input = LISTEN | ANSWER;
    rng_t rng = {1};
    for (uint64_t number = 1; number <= 5000; number++) {
        int64_t near_ns = network.seats[0].status->horizon_ns + IRR_SECOND / 2;
        irr_change_t change = {irr_min(any_time(&rng, near_ns), IRR_MAX_TIME_NS), rng_next(&rng), 1,
                               rng_next(&rng) & 0x1F};
        irr_rollback_message_t message = {{number,
                                           rng_next(&rng) % 9 == 0,
                                           rng_next(&rng) & 15,
                                           {rng_next(&rng) % (2 * number)},
                                           change.time_ns,
                                           rng_between(&rng, 0, change.time_ns)},
                                          change.time_ns,
                                          1,
                                          &change};
        uint8_t bytes[128];
        irr_writer_t writer = irr_writer(bytes, sizeof(bytes));
        irr_rollback_encode(&writer, &message);
        assert_int_equal(
            irrelay_rollback_receive(network.seats[0].engine, 1, bytes, irr_written(&writer)), 0);
        pass(10 * IRR_MS, 0);
    }
    assert_true(pass(3 * PATIENCE_NS, 0) > PATIENCE_NS);
}

static void a_bad_configuration_is_refused(void **state)
{
    (void)state;
    irrelay_rollback_config_t configs[4];
    for (size_t i = 0; i < IRR_COUNT(configs); i++) {
        configs[i] = config_of(1, 2, 0);
    }
    configs[0].size = sizeof(size_t);
    configs[1].seats = 1;
    configs[2].state_bytes = 0;
    configs[3].run = NULL;
    for (size_t i = 0; i < IRR_COUNT(configs); i++) {
        irrelay_rollback_t *engine;
        assert_int_equal(irrelay_rollback_new(&configs[i], &engine), IRRELAY_ERROR_INVALID);
        assert_null(engine);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(two_who_listen_keep_full_speed, leave),
        cmocka_unit_test_teardown(a_game_that_does_not_listen_is_never_held_up, leave),
        cmocka_unit_test_teardown(players_may_start_minutes_apart, leave),
        cmocka_unit_test_teardown(a_short_pause_holds_a_listener_and_loses_nothing, leave),
        cmocka_unit_test_teardown(a_partner_who_stops_goes_dark_and_can_come_back, leave),
        cmocka_unit_test_teardown(two_who_gave_each_other_up_find_each_other_again, leave),
        cmocka_unit_test_teardown(the_others_go_on_when_a_third_vanishes, leave),
        cmocka_unit_test_teardown(a_blocked_line_and_a_flood_of_edges_lose_nothing, leave),
        cmocka_unit_test_teardown(the_last_words_of_one_who_left_are_heard, leave),
        cmocka_unit_test(the_message_keeps_its_documented_layout),
        cmocka_unit_test_teardown(bad_messages_are_named_and_ignored, leave),
        cmocka_unit_test_teardown(a_partner_who_talks_nonsense_breaks_nothing, leave),
        cmocka_unit_test(a_bad_configuration_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
