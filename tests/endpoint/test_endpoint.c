/* Each test runs three times: Kris has the player's console, a bridge's, and the example's. */
#include "proto/stand_in/envelope.h"
#include "tests/endpoint/seat.h"

#include <stdlib.h>

#define LINE_DELAY_NS (25 * IRR_MS)
#define PATIENCE_NS IRR_SECOND
#define BOOT_NS (300 * IRR_MS)
#define EXCHANGE_LIMIT_NS (8 * IRR_SECOND)
#define CRYSTAL "PM_CRYSTAL"

/* The save of gift.gb: the player's own records, those received, a count of errors and a flag. */
#define RECORDS_BYTES 58
#define ERRORS_AT (2 * RECORDS_BYTES)
#define DONE_AT (ERRORS_AT + 1)
/* The save of echo.gbc begins with the message to send. */
#define HEARD_AT 0x100

static const uint8_t kris_records[RECORDS_BYTES] = {
    0x01, 0x12, 0x34, 0x8A, 0x91, 0x88, 0x92, 0x50, 0x50, 0x50, 0x50, 0x50, 0x50, 0x50,
    0x03, 0x01, 0x0B, 0,    0,    0,    0x05, 0x9B, 0x21, 0x2B, 0,    0,    0xFF};
static const uint8_t ethan_records[RECORDS_BYTES] = {
    0x01, 0xBE, 0xEF, 0x84, 0x93, 0x87, 0x80, 0x8D, 0x50, 0x50, 0x50, 0x50, 0x50, 0x50,
    0x11, 0,    0,    0,    0,    0,    0x0E, 0x9E, 0x0A, 0x2B, 0x63, 0x37, 0xFF};
static const uint8_t unterminated_records[RECORDS_BYTES] = {
    0x01, 0x12, 0x34, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80,
    0x80, 0x80, 0x80, 0,    0,    0,    0,    0,    0,    0xFF};

typedef struct {
    world_t *world;
    seat_config_t kris_config, ethan_config;
    seat_t *kris, *ethan;
    bool is_commit_sent;
} fixture_t;

static int set_up(void **state)
{
    fixture_t *fixture = calloc(1, sizeof *fixture);
    assert_non_null(fixture);
    fixture->world = world_new(LINE_DELAY_NS);
    fixture->world->user = fixture;
    fixture->kris_config = (seat_config_t){*(const seat_kind_t *)*state, "gift.gb", CRYSTAL,
                                           kris_records, RECORDS_BYTES};
    fixture->ethan_config =
        (seat_config_t){CONSOLE_OF_PLAYER, "gift.gb", CRYSTAL, ethan_records, RECORDS_BYTES};
    *state = fixture;
    return 0;
}

static int tear_down(void **state)
{
    fixture_t *fixture = *state;
    fixture->world->observe = NULL;

    seat_close(fixture->kris);
    seat_close(fixture->ethan);
    world_free(fixture->world);
    free(fixture);
    return 0;
}

static void sit_down(fixture_t *f)
{
    f->kris = seat_open(&f->world->lines[0], &f->kris_config);
    f->ethan = seat_open(&f->world->lines[1], &f->ethan_config);
    world_run(f->world, BOOT_NS);
    assert_int_equal(f->kris->status->state, IRRELAY_STATE_JOINED);
}

static void await_gifts(fixture_t *f)
{
    WORLD_AWAIT(f->world, f->kris->game.save[DONE_AT] && f->ethan->game.save[DONE_AT],
                EXCHANGE_LIMIT_NS);
    assert_memory_equal(f->kris->game.save + RECORDS_BYTES, f->ethan_config.save, RECORDS_BYTES);
    assert_memory_equal(f->ethan->game.save + RECORDS_BYTES, f->kris_config.save, RECORDS_BYTES);
}

static void assert_no_gift(const seat_t *seat)
{
    assert_memory_equal(seat->game.save + RECORDS_BYTES, (uint8_t[RECORDS_BYTES]){0},
                        RECORDS_BYTES);
    assert_false(seat->game.save[DONE_AT]);
}

/* Ethan calls, and no light of his reaches Kris, whose game would answer it. */
static void assert_kris_is_out_of_reach(fixture_t *f)
{
    game_press(&f->ethan->game, KEY_A);
    world_run(f->world, 400 * IRR_MS);
    assert_int_equal(irr_endpoint_figures(f->kris->endpoint)->largest.edges, 0);
    assert_no_gift(f->kris);
}

/* ---- The links ---- */

static void the_header_picks_the_guarded_link_and_a_gift_crosses(void **state)
{
    fixture_t *f = *state;
    sit_down(f);
    assert_int_equal(f->kris->status->link, IRRELAY_LINK_STAND_IN);
    assert_string_equal(f->kris->status->protocol, "mystery-gift");
    game_press(&f->kris->game, KEY_A);
    await_gifts(f);
    assert_true(seat_has_heard(f->kris, "ETHAN"));
    assert_int_equal(f->kris->status->exchanges, 1);
    assert_int_equal(f->kris->status->failed_exchanges, 0);
    assert_int_equal(f->kris->trust_topics, 0);
}

static void an_unknown_game_is_found_from_its_first_signal(void **state)
{
    fixture_t *f = *state;
    f->kris_config.title = f->ethan_config.title = NULL;
    sit_down(f);
    assert_int_not_equal(f->kris->status->link, IRRELAY_LINK_STAND_IN);
    game_press(&f->kris->game, KEY_A);
    WORLD_AWAIT(f->world, f->kris->status->link == IRRELAY_LINK_STAND_IN, EXCHANGE_LIMIT_NS);
    assert_true(seat_has_heard(f->kris, "Press the button again"));
    world_run(f->world, 200 * IRR_MS);
    game_press(&f->kris->game, KEY_B);
    game_press(&f->ethan->game, KEY_B);
    world_run(f->world, 200 * IRR_MS);
    game_press(&f->kris->game, KEY_A);
    await_gifts(f);
    assert_int_equal(f->kris->trust_topics + f->ethan->trust_topics, 0);
}

static void any_other_game_gets_the_best_link_that_the_console_can_use(void **state)
{
    fixture_t *f = *state;
    f->kris_config = (seat_config_t){f->kris_config.kind, "echo.gbc", NULL, "KRIS", 5};
    f->ethan_config = (seat_config_t){CONSOLE_OF_PLAYER, "echo.gbc", NULL, "ETHAN", 6};
    f->world->lines[0].delay_ns = f->world->lines[1].delay_ns = IRR_MS;
    sit_down(f);
    game_press(&f->ethan->game, KEY_A);
    if (f->kris_config.kind == CONSOLE_OF_BRIDGE) {
        /* Kris's game answers only a byte that it has received whole. */
        assert_int_equal(f->kris->status->link, IRRELAY_LINK_STREAM);
        WORLD_AWAIT(f->world, f->kris->led_edges > 0, EXCHANGE_LIMIT_NS);
        return;
    }
    assert_int_equal(f->kris->status->link, IRRELAY_LINK_ROLLBACK);
    WORLD_AWAIT(f->world, f->kris->game.save[HEARD_AT] && f->ethan->game.save[HEARD_AT],
                EXCHANGE_LIMIT_NS);
    assert_string_equal((const char *)f->kris->game.save + HEARD_AT, "ETHAN");
    assert_string_equal((const char *)f->ethan->game.save + HEARD_AT, "KRIS");
}

/* ---- The guard ---- */

static void choose_stream(irr_room_state_t *room)
{
    room->link = IRRELAY_LINK_STREAM;
    room->protocol[0] = '\0';
}

static void choose_rollback_and_claim_trust(irr_room_state_t *room)
{
    room->link = IRRELAY_LINK_ROLLBACK;
    room->protocol[0] = room->seats[1].endpoint.protocol[0] = '\0';
    room->seats[0].endpoint.abilities |= IRRELAY_CAN_TRUST;
}

static void choose_another_stand_in(irr_room_state_t *room)
{
    strcpy(room->protocol, "tcg");
}

static void assert_lie_fails(fixture_t *f, void (*lie)(irr_room_state_t *room))
{
    f->world->lie = lie;
    f->ethan_config.trusts = true;
    sit_down(f);
    assert_int_not_equal(f->ethan->status->link, IRRELAY_LINK_NONE);
    assert_int_equal(f->kris->status->link, IRRELAY_LINK_NONE);
    assert_true(f->kris->status->asks_for_trust);
    assert_int_equal(f->kris->trust_topics, 1);
    assert_kris_is_out_of_reach(f);
}

static void a_relay_cannot_put_the_game_on_the_stream_link(void **state)
{
    assert_lie_fails(*state, choose_stream);
}

static void a_relay_cannot_put_the_game_on_the_rollback_link(void **state)
{
    assert_lie_fails(*state, choose_rollback_and_claim_trust);
}

static void the_protocol_that_a_partner_names_is_guarded_too(void **state)
{
    fixture_t *f = *state;
    f->kris_config.title = NULL;
    assert_lie_fails(f, choose_stream);
}

static void a_relay_cannot_pick_another_protocols_guard(void **state)
{
    fixture_t *f = *state;
    f->world->lie = choose_another_stand_in;
    sit_down(f);
    assert_true(seat_has_heard(f->kris, "does not fit this game"));
    assert_null(irr_endpoint_stand_in_state(f->kris->endpoint));
    assert_kris_is_out_of_reach(f);
}

static void the_guard_holds_when_the_relay_skips_its_own(void **state)
{
    fixture_t *f = *state;
    f->world->skips_guard = true;
    f->ethan_config.save = unterminated_records;
    sit_down(f);
    game_press(&f->ethan->game, KEY_A);
    WORLD_AWAIT(f->world, f->kris->trust_topics > 0, EXCHANGE_LIMIT_NS);
    assert_true(seat_has_heard(f->kris, "The guard refused a trainer's name"));
    world_run(f->world, 500 * IRR_MS);
    assert_no_gift(f->kris);
}

static void only_our_own_user_gives_trust_and_can_take_it_back(void **state)
{
    fixture_t *f = *state;
    f->kris_config.title = NULL;
    f->ethan_config.trusts = true;
    f->ethan_config.link = IRRELAY_LINK_STREAM;
    sit_down(f);
    assert_int_equal(f->world->room.link, IRRELAY_LINK_NONE);
    assert_true(f->kris->status->asks_for_trust);
    assert_false(f->ethan->status->asks_for_trust);

    irrelay_endpoint_trust(f->kris->endpoint, true);
    assert_false(f->kris->status->asks_for_trust);
    WORLD_AWAIT(f->world, f->kris->status->link == IRRELAY_LINK_STREAM, IRR_SECOND);
    irrelay_endpoint_trust(f->kris->endpoint, false);
    assert_int_equal(f->kris->status->link, IRRELAY_LINK_NONE);
    assert_kris_is_out_of_reach(f);
}

static void trust_that_is_given_while_joining_reaches_the_relay(void **state)
{
    fixture_t *f = *state;
    f->kris_config.link = IRRELAY_LINK_STREAM;
    f->kris = seat_open(&f->world->lines[0], &f->kris_config);
    assert_true(f->kris->status->asks_for_trust);
    WORLD_AWAIT(f->world, f->kris->line->is_open, IRR_SECOND);
    irrelay_endpoint_trust(f->kris->endpoint, true);
    WORLD_AWAIT(f->world, f->world->seats[0].info.abilities & IRRELAY_CAN_TRUST, IRR_SECOND);
}

/* ---- Waiting ---- */

static void watch_for_commit(world_t *world, int from, int to, uint8_t channel,
                             irr_reader_t payload)
{
    (void)from;
    ((fixture_t *)world->user)->is_commit_sent |= to == 0 && channel == IRRELAY_CHANNEL_STAND_IN &&
                                                  irr_read_u8(&payload) == IRR_ENVELOPE_COMMIT;
}

static void a_line_that_is_cut_after_ready_is_waited_for(void **state)
{
    fixture_t *f = *state;
    f->kris_config.patience_ns = PATIENCE_NS;
    f->world->observe = watch_for_commit;
    sit_down(f);
    game_press(&f->kris->game, KEY_A);
    WORLD_AWAIT(f->world, f->is_commit_sent, EXCHANGE_LIMIT_NS);
    f->kris->line->refusal = IRRELAY_ERROR_CONNECT;
    world_cut(f->kris->line);

    WORLD_AWAIT(f->world, f->ethan->game.save[DONE_AT], EXCHANGE_LIMIT_NS);
    irrelay_endpoint_pause(f->ethan->endpoint, true);
    world_run(f->world, 10 * PATIENCE_NS);
    assert_int_equal(f->kris->status->state, IRRELAY_STATE_OFFLINE);
    assert_int_equal(f->kris->status->waiting_for, 1U << 1);
    f->kris->line->refusal = 0;
    await_gifts(f);
    assert_int_equal(f->kris->status->failed_exchanges, 0);
}

static void a_partner_that_freezes_is_waited_for_only_so_long(void **state)
{
    fixture_t *f = *state;
    f->kris_config.patience_ns = PATIENCE_NS;
    f->ethan_config.kind = CONSOLE_OF_BRIDGE;
    sit_down(f);
    game_press(&f->kris->game, KEY_A);
    WORLD_AWAIT(f->world, f->kris->status->waiting_for && f->ethan->status->is_exchanging,
                EXCHANGE_LIMIT_NS);
    f->ethan->line->step = NULL;
    int64_t frozen_ns = f->world->now_ns;
    WORLD_AWAIT(f->world, f->kris->status->failed_exchanges > 0, EXCHANGE_LIMIT_NS);
    assert_true(seat_has_heard(f->kris, "kept waiting for too long"));
    assert_in_range(f->world->now_ns - frozen_ns, PATIENCE_NS * 3 / 4, PATIENCE_NS * 5 / 4);
    assert_no_gift(f->kris);
}

static void a_partner_in_slow_motion_is_waited_for_while_it_moves(void **state)
{
    fixture_t *f = *state;
    f->kris_config.patience_ns = PATIENCE_NS;
    f->ethan_config.kind = CONSOLE_OF_BRIDGE;
    sit_down(f);
    f->ethan->slowness = 20;
    game_press(&f->kris->game, KEY_A);
    WORLD_AWAIT(f->world, f->ethan->status->exchanges + f->ethan->status->failed_exchanges > 0,
                20 * EXCHANGE_LIMIT_NS);
    await_gifts(f);
    assert_true(f->kris->status->waited_ns > 3 * PATIENCE_NS);
    assert_int_equal(f->kris->status->failed_exchanges, 0);
}

/* ---- Coming and going ---- */

static void leaving_tells_the_partner_and_ends_alone(void **state)
{
    fixture_t *f = *state;
    sit_down(f);
    irrelay_endpoint_leave(f->kris->endpoint);
    assert_int_equal(f->kris->status->state, IRRELAY_STATE_LEAVING);
    WORLD_AWAIT(f->world, f->kris->status->state == IRRELAY_STATE_ALONE, IRR_SECOND);
    assert_int_equal(f->kris->status->error, IRRELAY_OK);
    WORLD_AWAIT(f->world, seat_has_heard(f->ethan, "Kris has left"), IRR_SECOND);
}

static void a_lost_place_is_taken_again_and_the_next_gift_crosses(void **state)
{
    fixture_t *f = *state;
    sit_down(f);
    world_cut(f->kris->line);
    world_relay_forget(f->world, 0);
    world_run(f->world, BOOT_NS);
    assert_true(seat_has_heard(f->kris, "lost our place"));
    game_press(&f->ethan->game, KEY_A);
    await_gifts(f);
}

static void the_game_goes_on_when_the_room_is_lost(void **state)
{
    fixture_t *f = *state;
    sit_down(f);
    f->kris->line->refusal = IRRELAY_ERROR_REFUSED;
    world_cut(f->kris->line);
    WORLD_AWAIT(f->world, f->kris->status->state == IRRELAY_STATE_ALONE, IRR_SECOND);
    assert_int_equal(f->kris->status->error, IRRELAY_ERROR_REFUSED);
    assert_null(irrelay_endpoint_client(f->kris->endpoint));
    uint64_t frames = f->kris->game.frames;
    world_run(f->world, 10 * IRR_VIDEO_FRAME_NS);
    assert_in_range(f->kris->game.frames - frames, 9, 11);
}

static seat_kind_t kinds[] = {CONSOLE_OF_PLAYER, CONSOLE_OF_BRIDGE, CONSOLE_OF_EXAMPLE};

#define WITH(test, name, kind)                                 \
    {                                                          \
        name ": " #test, test, set_up, tear_down, &kinds[kind] \
    }
#define WITH_EACH_CONSOLE(test)                                                       \
    WITH(test, "player", CONSOLE_OF_PLAYER), WITH(test, "bridge", CONSOLE_OF_BRIDGE), \
        WITH(test, "example", CONSOLE_OF_EXAMPLE)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_EACH_CONSOLE(the_header_picks_the_guarded_link_and_a_gift_crosses),
        WITH_EACH_CONSOLE(an_unknown_game_is_found_from_its_first_signal),
        WITH_EACH_CONSOLE(any_other_game_gets_the_best_link_that_the_console_can_use),
        WITH_EACH_CONSOLE(a_relay_cannot_put_the_game_on_the_stream_link),
        WITH_EACH_CONSOLE(a_relay_cannot_put_the_game_on_the_rollback_link),
        WITH_EACH_CONSOLE(the_protocol_that_a_partner_names_is_guarded_too),
        WITH_EACH_CONSOLE(a_relay_cannot_pick_another_protocols_guard),
        WITH_EACH_CONSOLE(the_guard_holds_when_the_relay_skips_its_own),
        WITH_EACH_CONSOLE(only_our_own_user_gives_trust_and_can_take_it_back),
        WITH_EACH_CONSOLE(trust_that_is_given_while_joining_reaches_the_relay),
        WITH_EACH_CONSOLE(a_line_that_is_cut_after_ready_is_waited_for),
        WITH_EACH_CONSOLE(a_partner_that_freezes_is_waited_for_only_so_long),
        WITH_EACH_CONSOLE(a_partner_in_slow_motion_is_waited_for_while_it_moves),
        WITH_EACH_CONSOLE(leaving_tells_the_partner_and_ends_alone),
        WITH_EACH_CONSOLE(a_lost_place_is_taken_again_and_the_next_gift_crosses),
        WITH_EACH_CONSOLE(the_game_goes_on_when_the_room_is_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
