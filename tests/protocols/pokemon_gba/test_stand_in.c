#include "proto/stand_in/envelope.h"
#include "tests/protocols/pokemon_gba/visit.h"

#define ROUND_TRIP_NS (100 * IRR_MS)

static void the_games_trade_without_a_pause_at_every_round_trip(void **state)
{
    (void)state;
    static const int64_t round_trips_ms[] = {0, 100, 300, 1000, 2000};
    for (size_t i = 0; i < 2 * IRR_COUNT(round_trips_ms); i++) {
        visit_t *visit = visit_new(round_trips_ms[i / 2] * IRR_MS);
        visit->visitors[0].can_pause = visit->visitors[1].can_pause = i % 2;
        visit_begin(visit);
        visit_finish(visit);
        visit_assert_traded(visit);
        for (int seat = 0; seat < 2; seat++) {
            assert_int_equal(visit->visitors[seat].status->exchanges, 1);
            assert_true(round_trips_ms[i / 2] > 1000 || !visit->visitors[seat].status->waited_ns);
        }
        assert_true(visit_has_heard(visit, 0, "Your game is the cable's parent"));
        assert_true(visit_has_heard(visit, 1, "Your partner's game is the cable's parent"));
        visit_free(visit);
    }
}

static void only_a_console_that_can_pause_survives_a_slow_reconnection(void **state)
{
    (void)state;
    for (int can_pause = 0; can_pause < 2; can_pause++) {
        visit_t *visit = visit_new(4 * IRR_SECOND);
        visit->visitors[0].can_pause = visit->visitors[1].can_pause = can_pause;
        visit_begin(visit);
        visit_finish(visit);
        if (can_pause) {
            visit_assert_traded(visit);
        } else {
            assert_int_equal(visit_game(visit, 0)->error, CLUB_TIMED_OUT);
        }
        visit_free(visit);
    }
}

static void a_game_with_an_unknown_header_is_found_from_its_handshake(void **state)
{
    (void)state;
    visit_t *visit = visit_new(ROUND_TRIP_NS);
    visit->visitors[0].has_header = visit->visitors[1].has_header = false;
    visit_begin(visit);
    visit_finish(visit);
    visit_assert_traded(visit);
    assert_int_equal(visit->visitors[1].status->link, IRRELAY_LINK_STAND_IN);
    visit_free(visit);
}

/* ---- Something goes wrong at one message ---- */

typedef struct {
    int messages_left;
    int seat;             /* whose line has the message on it */
    bool has_commit_left; /* the relay, by the time of the mishap */
} mishap_t;

/* Counts what the seats send, and the words to commit. The rest is only passed on. */
static void count_message(world_t *world, int from, int to, uint8_t channel, irr_reader_t payload)
{
    (void)channel;
    mishap_t *mishap = world->user;
    bool is_commit = irr_read_u8(&payload) == IRR_ENVELOPE_COMMIT;
    mishap->has_commit_left |= is_commit;
    if ((to == IRRELAY_NO_SEAT || is_commit) && mishap->messages_left-- == 0) {
        mishap->seat = is_commit ? to : from;
    }
}

/* Runs up to that message. Returns NULL if the games are back in the menu before it. */
static visit_t *run_to_message(int index, mishap_t *mishap)
{
    visit_t *visit = visit_new(ROUND_TRIP_NS);
    *mishap = (mishap_t){index};
    visit->visitors[0].can_pause = visit->visitors[1].can_pause = index % 2;
    visit->world->observe = count_message;
    visit->world->user = mishap;
    visit_begin(visit);
    const club_t *parent = visit_game(visit, 0);
    WORLD_AWAIT(visit->world,
                mishap->messages_left < 0 || (parent->commits && parent->state == CLUB_HANDSHAKE),
                VISIT_LIMIT_NS);
    visit->world->observe = NULL;
    if (mishap->messages_left >= 0) {
        assert_true(index > 250);
        visit_free(visit);
        return NULL;
    }
    return visit;
}

static void a_stall_at_any_message_only_delays_the_trade(void **state)
{
    (void)state;
    mishap_t mishap;
    visit_t *visit;
    for (int index = 0; (visit = run_to_message(index, &mishap)); index++) {
        visit->world->lines[mishap.seat].is_stalled = true;
        world_run(visit->world, 500 * IRR_MS);
        visit->world->lines[mishap.seat].is_stalled = false;
        visit_finish(visit);
        visit_assert_traded(visit);
        visit_free(visit);
    }
}

static void a_line_that_is_cut_at_any_message_is_resumed(void **state)
{
    (void)state;
    mishap_t mishap;
    visit_t *visit;
    for (int index = 0; (visit = run_to_message(index, &mishap)); index++) {
        world_cut(&visit->world->lines[mishap.seat]);
        visit_finish(visit);
        visit_assert_traded(visit);
        visit_free(visit);
    }
}

/* A game that has not yet linked waits at the counter, where its player can press B. */
static bool is_at_rest(const club_t *game)
{
    return game->error || (game->state == CLUB_HANDSHAKE && game->step == 1);
}

static void a_line_that_is_lost_for_good_splits_the_trade_only_in_the_window(void **state)
{
    (void)state;
    mishap_t mishap;
    visit_t *visit;
    int splits = 0;
    for (int index = 0; (visit = run_to_message(index, &mishap)); index++) {
        world_line_t *line = &visit->world->lines[mishap.seat];
        const club_t *cut = visit_game(visit, mishap.seat),
                     *other = visit_game(visit, !mishap.seat);
        bool is_in_window = mishap.has_commit_left && !cut->commits;
        line->refusal = IRRELAY_ERROR_REFUSED;
        world_cut(line);
        world_run(visit->world, IRR_SECOND);
        world_relay_forget(visit->world, mishap.seat);
        for (int seconds = 0; !is_at_rest(cut) || !is_at_rest(other); seconds++) {
            assert_true(seconds < VISIT_LIMIT_NS / IRR_SECOND);
            world_run(visit->world, IRR_SECOND);
        }
        assert_true(cut->commits == other->commits || is_in_window);
        splits += cut->commits != other->commits;
        visit_free(visit);
    }
    /* The later barrier and its READY, which the relay answers at once, and the two COMMITs. */
    assert_int_equal(splits, 4);
}

static void a_partner_that_is_reset_leads_to_the_error_screen(void **state)
{
    (void)state;
    for (int seat = 0; seat < 2; seat++) {
        visit_t *visit = visit_new(ROUND_TRIP_NS);
        visit_begin(visit);
        WORLD_AWAIT(visit->world, visit->visitors[seat].status->is_exchanging, VISIT_LIMIT_NS);
        *visit_game(visit, seat) = (club_t){.own = *gen3_records(seat)};
        WORLD_AWAIT(visit->world, visit_game(visit, !seat)->error, 2 * IRR_SECOND);
        assert_int_equal(visit_game(visit, !seat)->error, CLUB_WRONG_CHECKSUM);
        assert_true(visit_has_heard(visit, !seat, "left the link"));

        *visit_game(visit, !seat) = (club_t){.own = *gen3_records(!seat)};
        visit_finish(visit);
        visit_assert_traded(visit);
        visit_free(visit);
    }
}

static void notice_ready(world_t *world, int from, int to, uint8_t channel, irr_reader_t payload)
{
    (void)from, (void)to, (void)channel;
    *(bool *)world->user |= irr_read_u8(&payload) == IRR_ENVELOPE_READY;
}

static void a_partner_that_stops_before_the_barrier_is_not_waited_for_for_ever(void **state)
{
    (void)state;
    for (int can_pause = 0; can_pause < 2; can_pause++) {
        visit_t *visit = visit_new(ROUND_TRIP_NS);
        bool is_child_ready = false;
        visit->visitors[1].can_pause = can_pause;
        visit->world->observe = notice_ready;
        visit->world->user = &is_child_ready;
        visit_begin(visit);
        WORLD_AWAIT(visit->world, is_child_ready, VISIT_LIMIT_NS);
        irrelay_endpoint_pause(visit->visitors[0].endpoint, true);
        WORLD_AWAIT(visit->world, visit_game(visit, 1)->error, VISIT_LIMIT_NS);
        irrelay_endpoint_pause(visit->visitors[0].endpoint, false);
        visit_finish(visit);
        assert_int_equal(visit_game(visit, 0)->commits + visit_game(visit, 1)->commits, 0);
        assert_true(visit_has_heard(visit, 0, "kept waiting"));
        visit_free(visit);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_games_trade_without_a_pause_at_every_round_trip),
        cmocka_unit_test(only_a_console_that_can_pause_survives_a_slow_reconnection),
        cmocka_unit_test(a_game_with_an_unknown_header_is_found_from_its_handshake),
        cmocka_unit_test(a_stall_at_any_message_only_delays_the_trade),
        cmocka_unit_test(a_line_that_is_cut_at_any_message_is_resumed),
        cmocka_unit_test(a_line_that_is_lost_for_good_splits_the_trade_only_in_the_window),
        cmocka_unit_test(a_partner_that_is_reset_leads_to_the_error_screen),
        cmocka_unit_test(a_partner_that_stops_before_the_barrier_is_not_waited_for_for_ever),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
