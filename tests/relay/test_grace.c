/* Grace, resuming and expiry, at the default times: 30 s of grace and 15 s of silence. */
#include "server/room/rooms.h"
#include "tests/relay/simulated_relay.h"
#include "tests/support/test.h"

#define GRACE_NS (30 * IRR_SECOND)
#define SILENCE_NS (15 * IRR_SECOND)
#define MOMENT_NS (20 * IRR_MS)

static server_t *server;
static simulated_client_t *stayer, *mover; /* in seats A and B */

static void seat_pair(const char *const *options)
{
    server = relay_start(options);
    stayer = client_new(IRRELAY_ROLE_SEAT);
    mover = client_new(IRRELAY_ROLE_SEAT);
    assert_true(client_connect(stayer, "room") && client_connect(mover, "room"));
    relay_wait(IRR_SECOND);
    assert_int_equal(stayer->room.link, IRRELAY_LINK_ROLLBACK);
}

static int seat_pair_by_default(void **state)
{
    (void)state;
    seat_pair((const char *[]){NULL});
    return 0;
}

static const irr_seat_state_t *movers_seat(void)
{
    return &stayer->room.seats[1];
}

static void a_seat_resumes_until_its_grace_ends_and_misses_nothing(void **state)
{
    (void)state;
    uint64_t epoch = stayer->room.epoch;
    client_send_on_link(stayer, "before ");
    client_cut(mover);
    assert_true(movers_seat()->offline);
    client_send_on_link(stayer, "meanwhile ");
    relay_wait(GRACE_NS - MOMENT_NS);

    assert_true(client_connect(mover, "room") && mover->welcome.resumed);
    client_send_on_link(stayer, "after");
    assert_string_equal(mover->payloads, "before meanwhile after");
    assert_false(movers_seat()->offline);
    assert_int_equal(mover->room.epoch, epoch);
    assert_int_equal(mover->welcome.grace_ms, GRACE_NS / IRR_MS);
}

static void a_seat_is_given_up_when_its_grace_ends(void **state)
{
    (void)state;
    uint64_t epoch = stayer->room.epoch;
    client_cut(mover);
    client_send_on_link(stayer, "lost");
    relay_wait(GRACE_NS - MOMENT_NS);
    assert_true(movers_seat()->taken);
    relay_wait(2 * MOMENT_NS);
    assert_false(movers_seat()->taken);
    assert_int_equal(stayer->room.link, IRRELAY_LINK_NONE);

    assert_true(client_connect(mover, "room"));
    assert_false(mover->welcome.resumed);
    assert_string_equal(mover->payloads, "");
    assert_true(mover->room.epoch > epoch);
}

static void each_drop_gets_the_whole_grace(void **state)
{
    (void)state;
    for (int drop = 0; drop < 3; drop++) {
        client_cut(mover);
        relay_wait(GRACE_NS - MOMENT_NS);
        assert_true(client_connect(mover, "room") && mover->welcome.resumed);
    }
    relay_wait(2 * GRACE_NS);
    assert_non_null(mover->connection);
    assert_int_equal(server->runtime.totals.drops_total, 3);
}

static void what_was_written_but_never_arrived_is_sent_again(void **state)
{
    (void)state;
    uint64_t received = mover->received;
    client_send_on_link(stayer, "once");
    client_cut(mover);
    mover->received = received;
    mover->payloads[0] = '\0';
    assert_true(client_connect(mover, "room"));
    assert_string_equal(mover->payloads, "once");
}

static void a_refused_attempt_neither_ends_nor_extends_the_grace(void **state)
{
    (void)state;
    client_cut(mover);
    relay_wait(GRACE_NS / 2);
    mover->received += 1000;
    assert_false(client_connect(mover, "room"));
    assert_int_equal(mover->close_error, IRRELAY_ERROR_ORDER);
    relay_wait(GRACE_NS / 2 - MOMENT_NS);
    assert_true(movers_seat()->taken);
    relay_wait(2 * MOMENT_NS);
    assert_false(movers_seat()->taken);
}

static void a_client_that_only_wants_to_resume_gets_no_new_seat(void **state)
{
    (void)state;
    client_cut(mover);
    relay_wait(GRACE_NS + MOMENT_NS);
    mover->hello.resume_only = true;
    assert_false(client_connect(mover, "room"));
    assert_int_equal(mover->close_error, IRRELAY_OK);
    assert_false(movers_seat()->taken);
}

static void a_silent_line_is_closed_and_can_then_resume(void **state)
{
    (void)state;
    client_send(mover, IRR_ACK, NULL, 0);
    mover->is_silent = true;
    relay_wait(SILENCE_NS);
    assert_non_null(mover->connection);
    /* The relay looks when it pings, which is at least three times in each --silence. */
    relay_wait(SILENCE_NS / 3 + MOMENT_NS);
    assert_null(mover->connection);
    assert_int_equal(mover->close_error, IRRELAY_ERROR_TIMEOUT);
    assert_non_null(strstr(mover->close_reason, "silent"));
    assert_true(movers_seat()->offline);

    mover->is_silent = false;
    assert_true(client_connect(mover, "room") && mover->welcome.resumed);
}

static void a_seat_that_says_goodbye_gets_no_grace(void **state)
{
    (void)state;
    client_send(mover, IRR_BYE, NULL, 0);
    assert_null(mover->connection);
    assert_int_equal(mover->close_error, IRRELAY_OK);
    assert_false(movers_seat()->taken);
}

static void a_feeder_resumes_but_a_watcher_does_not(void **state)
{
    (void)state;
    simulated_client_t *feeder = client_new(IRRELAY_ROLE_FEEDER);
    simulated_client_t *watcher = client_new(IRRELAY_ROLE_WATCHER);
    assert_true(client_connect(feeder, "room") && client_connect(watcher, "room"));
    assert_int_equal(stayer->room.watchers, 1);
    client_cut(feeder);
    client_cut(watcher);
    relay_wait(MOMENT_NS);
    assert_int_equal(stayer->room.watchers, 0);
    assert_true(client_connect(feeder, "room") && feeder->welcome.resumed);
    assert_true(client_connect(watcher, "room") && !watcher->welcome.resumed);
}

static void an_empty_room_is_kept_for_the_grace_after_its_last_seat(void **state)
{
    (void)state;
    client_cut(stayer);
    client_cut(mover);
    relay_wait(2 * GRACE_NS - MOMENT_NS);
    assert_int_equal(server->rooms.member_count, 0);
    assert_non_null(room_find(&server->rooms, "room"));
    relay_wait(2 * MOMENT_NS);
    assert_null(room_find(&server->rooms, "room"));
}

static void a_draining_relay_lets_seats_resume_but_not_join(void **state)
{
    (void)state;
    client_cut(mover);
    server->rooms.is_draining = true;
    simulated_client_t *newcomer = client_new(IRRELAY_ROLE_SEAT);
    assert_false(client_connect(newcomer, "room"));
    assert_int_equal(newcomer->close_error, IRRELAY_ERROR_SHUTDOWN);
    assert_true(client_connect(mover, "room") && mover->welcome.resumed);
}

static void the_operator_sets_the_grace(void **state)
{
    (void)state;
    seat_pair((const char *[]){"--grace", "0.5", NULL});
    client_cut(mover);
    relay_wait(IRR_SECOND / 2 - MOMENT_NS);
    assert_true(movers_seat()->taken);
    relay_wait(2 * MOMENT_NS);
    assert_false(movers_seat()->taken);
}

#define WITH_PAIR(test) cmocka_unit_test_setup_teardown(test, seat_pair_by_default, relay_stop)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_PAIR(a_seat_resumes_until_its_grace_ends_and_misses_nothing),
        WITH_PAIR(a_seat_is_given_up_when_its_grace_ends),
        WITH_PAIR(each_drop_gets_the_whole_grace),
        WITH_PAIR(what_was_written_but_never_arrived_is_sent_again),
        WITH_PAIR(a_refused_attempt_neither_ends_nor_extends_the_grace),
        WITH_PAIR(a_client_that_only_wants_to_resume_gets_no_new_seat),
        WITH_PAIR(a_silent_line_is_closed_and_can_then_resume),
        WITH_PAIR(a_seat_that_says_goodbye_gets_no_grace),
        WITH_PAIR(a_feeder_resumes_but_a_watcher_does_not),
        WITH_PAIR(an_empty_room_is_kept_for_the_grace_after_its_last_seat),
        WITH_PAIR(a_draining_relay_lets_seats_resume_but_not_join),
        cmocka_unit_test_teardown(the_operator_sets_the_grace, relay_stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
