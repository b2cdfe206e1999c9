/* What the endpoint does so that a key, a pause or a quit cannot split an exchange. */
#include "proto/stand_in/envelope.h"
#include "tests/endpoint/seat.h"

#define LINE_DELAY_NS (25 * IRR_MS)
#define BOOT_NS (300 * IRR_MS)
#define LIMIT_NS (8 * IRR_SECOND)
#define SAVING_NS (400 * IRR_MS)
/* The save of pop.gbc holds the player's name, and after a Card Pop the partner's. */
#define NAME_BYTES 16

static const uint8_t names[2][2 * NAME_BYTES] = {{3, 0x3A, 3, 0x41}, {3, 0x34, 3, 0x43}};

static world_t *world;
static seat_t *seats[2];
static bool is_commit_sent;

static void watch_for_commit(world_t *watched, int from, int to, uint8_t channel,
                             irr_reader_t payload)
{
    (void)watched, (void)from;
    is_commit_sent |= to != IRRELAY_NO_SEAT && channel == IRRELAY_CHANNEL_STAND_IN &&
                      irr_read_u8(&payload) == IRR_ENVELOPE_COMMIT;
}

/* Side 0 presses A. */
static void begin_card_pop(seat_kind_t kind)
{
    world = world_new(LINE_DELAY_NS);
    world->observe = watch_for_commit;
    is_commit_sent = false;
    for (int side = 0; side < 2; side++) {
        seats[side] =
            seat_open(&world->lines[side], &(seat_config_t){kind, "pop.gbc", "POKECARD",
                                                            names[side], sizeof names[side]});
    }
    world_run(world, BOOT_NS);
    game_press(&seats[0]->game, KEY_A);
}

static void clean_up(void)
{
    seat_close(seats[0]);
    seat_close(seats[1]);
    world_free(world);
}

static bool has_popped(int side)
{
    return memcmp(seats[side]->game.save + NAME_BYTES, names[!side], NAME_BYTES) == 0;
}

/* Returns whether the two popped. */
static bool quit_after(seat_kind_t kind, int side, int64_t delay_ns)
{
    begin_card_pop(kind);
    world_run(world, delay_ns);
    irrelay_endpoint_leave(seats[side]->endpoint);
    WORLD_AWAIT(world, seats[side]->status->state == IRRELAY_STATE_ALONE, LIMIT_NS);
    world_run(world, SAVING_NS);
    bool popped = has_popped(side);
    assert_int_equal(has_popped(!side), popped);
    assert_int_equal(seat_has_heard(seats[!side], "went through"), popped);
    clean_up();
    return popped;
}

static void a_quit_at_any_time_leaves_both_or_neither(void **state)
{
    (void)state;
    static const seat_kind_t kinds[] = {CONSOLE_OF_PLAYER, CONSOLE_OF_BRIDGE};
    for (size_t i = 0; i < 2 * IRR_COUNT(kinds); i++) {
        int64_t delay_ns = 100 * IRR_MS;
        while (!quit_after(kinds[i / 2], (int)(i % 2), delay_ns)) {
            delay_ns += LINE_DELAY_NS;
            assert_true(delay_ns < IRR_SECOND);
        }
        assert_true(delay_ns > 100 * IRR_MS);
        assert_true(quit_after(kinds[i / 2], (int)(i % 2), delay_ns + LINE_DELAY_NS));
    }
}

static void a_pause_waits_until_the_game_has_saved(void **state)
{
    (void)state;
    begin_card_pop(CONSOLE_OF_PLAYER);
    WORLD_AWAIT(world, is_commit_sent, LIMIT_NS);
    irrelay_endpoint_pause(seats[1]->endpoint, true);
    world_run(world, IRR_SECOND);
    assert_true(has_popped(0) && has_popped(1));
    uint64_t frames = seats[1]->game.frames;
    world_run(world, 100 * IRR_MS);
    assert_int_equal(seats[1]->game.frames, frames);
    clean_up();
}

static const console_class_t *real_class;
static uint64_t keys_seen;

static void note_input(console_t *console, uint64_t input)
{
    keys_seen |= input;
    real_class->set_input(console, input);
}

static void the_game_sees_no_keys_until_it_has_saved(void **state)
{
    (void)state;
    begin_card_pop(CONSOLE_OF_PLAYER);
    WORLD_AWAIT(world, is_commit_sent, LIMIT_NS);
    game_t *game = &seats[1]->game;
    real_class = game->console->class;
    console_class_t watched_class = *real_class;
    watched_class.set_input = note_input;
    game->console->class = &watched_class;
    for (int64_t end_ns = world->now_ns + SAVING_NS; world->now_ns < end_ns;) {
        game_press(game, KEY_B);
        world_run(world, 10 * IRR_MS);
    }
    assert_true(has_popped(1));
    assert_int_equal(keys_seen, 0);

    world_run(world, SAVING_NS);
    game_press(game, KEY_B);
    world_run(world, 100 * IRR_MS);
    assert_int_equal(keys_seen, KEY_B);
    clean_up();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quit_at_any_time_leaves_both_or_neither),
        cmocka_unit_test(a_pause_waits_until_the_game_has_saved),
        cmocka_unit_test(the_game_sees_no_keys_until_it_has_saved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
