/* The client core on a simulated clock: resuming, retrying, giving up and leaving. */
#include "proto/gate/feeder.h"
#include "tests/endpoint/world.h"

#include <stdlib.h>

#define LINE_DELAY_NS (20 * IRR_MS)
#define EVENT_TYPES (IRRELAY_EVENT_TRACE + 1)

typedef struct {
    world_line_t *line;
    irrelay_client_t *client;
    unsigned events[EVENT_TYPES];
    int error;         /* of the last event that had one */
    uint32_t received; /* messages, each of which holds its number */
    irr_feeder_t feeder;
} member_t;

typedef struct {
    world_t *world;
    member_t ann, bob;
    unsigned holds; /* that the relay has been sent */
} fixture_t;

static int64_t take_events(void *user)
{
    member_t *member = user;
    for (const irrelay_event_t *event; (event = irr_client_next_event(member->client));) {
        member->events[event->type]++;
        member->error = event->error ? event->error : member->error;
        irr_feeder_event(&member->feeder, member->client, event, &(irr_gate_message_t){0});
        if (event->type == IRRELAY_EVENT_MESSAGE) {
            assert_memory_equal(event->data, &member->received, sizeof member->received);
            member->received++;
        }
    }
    return IRR_NEVER;
}

static void join(member_t *member, world_line_t *line)
{
    const irrelay_config_t config = {sizeof config, WORLD_URL, .abilities = IRRELAY_CAN_REWIND};
    assert_int_equal(world_platform(line).open_client(line, &config, &member->client), 0);
    member->line = line;
    line->user = member;
    line->step = take_events;
}

static int set_up(void **state)
{
    fixture_t *f = *state = calloc(1, sizeof *f);
    assert_non_null(f);
    f->world = world_new(LINE_DELAY_NS);
    f->world->user = f;
    join(&f->ann, &f->world->lines[0]);
    join(&f->bob, &f->world->lines[1]);
    return 0;
}

static int tear_down(void **state)
{
    fixture_t *f = *state;
    world_platform(f->ann.line).close_client(f->ann.line, f->ann.client);
    world_platform(f->bob.line).close_client(f->bob.line, f->bob.client);
    world_free(f->world);
    free(f);
    return 0;
}

static fixture_t *joined(void **state)
{
    fixture_t *f = *state;
    world_run(f->world, IRR_SECOND);
    assert_int_equal(irrelay_room(f->ann.client)->link, IRRELAY_LINK_ROLLBACK);
    return f;
}

static void send_numbered(const member_t *member, uint32_t number)
{
    assert_int_equal(
        irrelay_send_message(member->client, IRRELAY_CHANNEL_ROLLBACK, &number, sizeof number), 0);
}

static void nothing_is_lost_or_repeated_however_the_lines_are_cut(void **state)
{
    fixture_t *f = joined(state);
    rng_t rng = {1};
    uint32_t count = 5000;
    for (uint32_t number = 0; number < count; number++) {
        send_numbered(&f->ann, number);
        send_numbered(&f->bob, number);
        world_run(f->world, rng_between(&rng, 1, 60 * IRR_MS));
        if (rng_between(&rng, 0, 4) == 0) {
            world_cut(&f->world->lines[rng_between(&rng, 0, 1)]);
        }
    }
    world_run(f->world, 10 * IRR_SECOND);
    assert_int_equal(f->ann.received, count);
    assert_int_equal(f->bob.received, count);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_JOINED], 1);
    assert_true(f->ann.events[IRRELAY_EVENT_RESUMED] > 100);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_RESUMED], f->ann.events[IRRELAY_EVENT_OFFLINE]);
}

static void a_silent_line_is_dropped_after_fifteen_seconds_and_resumed(void **state)
{
    fixture_t *f = joined(state);
    world_run(f->world, 2 * LINE_DELAY_NS); /* the relay's last ping has arrived */
    f->ann.line->is_stalled = true;
    send_numbered(&f->ann, 0);
    world_run(f->world, 14 * IRR_SECOND);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_OFFLINE], 0);
    world_run(f->world, 1100 * IRR_MS);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_OFFLINE], 1);
    assert_int_equal(f->ann.error, IRRELAY_ERROR_TIMEOUT);
    f->ann.line->is_stalled = false;
    WORLD_AWAIT(f->world, f->bob.received == 1, IRR_SECOND);
}

static void after_the_grace_period_the_client_gets_a_new_place(void **state)
{
    fixture_t *f = joined(state);
    f->ann.line->refusal = IRRELAY_ERROR_CONNECT;
    world_cut(f->ann.line);
    send_numbered(&f->ann, 99); /* it belongs to the old place, and must never arrive */
    irr_client_flush(f->ann.client);
    world_run(f->world, 30 * IRR_SECOND);
    world_relay_forget(f->world, 0);
    f->ann.line->refusal = 0;
    world_run(f->world, 4 * IRR_SECOND);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_JOINED], 2);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_RESUMED], 0);
    assert_int_equal(irr_client_acknowledged(f->ann.client), IRRELAY_ERROR_CLOSED);
    send_numbered(&f->ann, 0);
    WORLD_AWAIT(f->world, f->bob.received == 1, IRR_SECOND);
}

static void it_backs_off_and_gives_up_after_two_minutes(void **state)
{
    fixture_t *f = joined(state);
    f->ann.line->refusal = IRRELAY_ERROR_CONNECT;
    world_cut(f->ann.line);
    world_run(f->world, 119 * IRR_SECOND);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_CLOSED], 0);
    assert_in_range(f->ann.line->attempts, 119 / 3, 10 + 119 * 2 / 3);
    world_run(f->world, 5 * IRR_SECOND);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_CLOSED], 1);
    assert_int_equal(irr_client_deadline_ns(f->ann.client), IRR_NEVER);
}

static void the_first_join_is_tried_once(void **state)
{
    fixture_t *f = *state;
    f->ann.line->refusal = IRRELAY_ERROR_CONNECT;
    world_run(f->world, 10 * IRR_SECOND);
    assert_int_equal(f->ann.line->attempts, 1);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_CLOSED], 1);
}

static void a_guest_waits_for_the_room_to_be_made_again(void **state)
{
    fixture_t *f = joined(state);
    f->ann.line->refusal = IRRELAY_ERROR_KEY;
    world_cut(f->ann.line);
    world_relay_forget(f->world, 0);
    world_run(f->world, 20 * IRR_SECOND);
    f->ann.line->refusal = 0;
    WORLD_AWAIT(f->world, f->ann.events[IRRELAY_EVENT_JOINED] == 2, 4 * IRR_SECOND);
}

static void leaving_delivers_everything_first_even_across_a_cut(void **state)
{
    fixture_t *f = joined(state);
    send_numbered(&f->ann, 0);
    irr_client_flush(f->ann.client);
    world_cut(f->ann.line);
    assert_int_equal(irr_client_acknowledged(f->ann.client), IRRELAY_ERROR_BUSY);
    WORLD_AWAIT(f->world, irr_client_acknowledged(f->ann.client) == IRRELAY_OK, IRR_SECOND);
    irr_client_say_goodbye(f->ann.client);
    WORLD_AWAIT(f->world, irrelay_room(f->bob.client)->seats == 1U << 1, IRR_SECOND);
    assert_int_equal(f->bob.received, 1);
}

static void count_holds(world_t *world, int from, int to, uint8_t channel, irr_reader_t payload)
{
    (void)from, (void)to;
    ((fixture_t *)world->user)->holds +=
        channel == IRRELAY_CHANNEL_GATE && irr_read_u8(&payload) == IRR_GATE_HOLD;
}

static void a_feeder_holds_its_chip_again_after_resuming(void **state)
{
    fixture_t *f = joined(state);
    irr_feeder_t *feeder = &f->ann.feeder;
    f->world->observe = count_holds;
    assert_true(irr_feeder_add(feeder, IRR_GATE_HOLD, 304));
    WORLD_AWAIT(f->world, f->holds == 1, IRR_SECOND);
    assert_true(irr_feeder_queue_take(&feeder->queue, 0, &(irr_gate_message_t){IRR_GATE_ANSWER}));
    world_cut(f->ann.line);
    world_run(f->world, IRR_SECOND);
    assert_int_equal(f->ann.events[IRRELAY_EVENT_RESUMED], 1);
    assert_int_equal(f->holds, 2);
}

#define IN_WORLD(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_WORLD(nothing_is_lost_or_repeated_however_the_lines_are_cut),
        IN_WORLD(a_silent_line_is_dropped_after_fifteen_seconds_and_resumed),
        IN_WORLD(after_the_grace_period_the_client_gets_a_new_place),
        IN_WORLD(it_backs_off_and_gives_up_after_two_minutes),
        IN_WORLD(the_first_join_is_tried_once),
        IN_WORLD(a_guest_waits_for_the_room_to_be_made_again),
        IN_WORLD(leaving_delivers_everything_first_even_across_a_cut),
        IN_WORLD(a_feeder_holds_its_chip_again_after_resuming),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
