/* The real games, cancelled at every video frame of an exchange. Both consoles are booted once with
 * a play's save and keys. Each try starts from there, on a simulated relay and clock. */
#include "client/play/keys.h"
#include "tests/endpoint/world.h"
#include "tests/play/machine.h"

#include <stdio.h>
#include <stdlib.h>

#define SIDES 2
#define FRAMES_BEFORE_START 2
#define FRAMES_HELD 12
/* Only a stand-in that looks for a game that has left its screen takes longer. */
#define EXCHANGE_LIMIT_NS (3 * IRR_SECOND)
#define SAVING_NS (350 * IRR_MS)
#define RESET_KEYS (KEY_A | KEY_B | KEY_SELECT | KEY_START)
#define NO_FRAME UINT64_MAX

typedef struct {
    const char *name, *rom;
    uint64_t start_frame;  /* at which side A presses A */
    size_t offsets[SIDES]; /* of a byte in each save that the exchange changes */
} play_t;

static const play_t cards = {"send-card", "tcg.gbc", 3450, {264, 264}};
static const play_t pop = {"card-pop", "tcg.gbc", 1600, {5, 5}};
static const play_t gift = {"mystery-gift", "crystal.gbc", 1400, {3045, 3045}};

typedef enum {
    PLAYER,      /* as in irrelay-play */
    ONLY_PAUSES, /* its keys do not pass through the endpoint */
} kind_t;

typedef struct {
    kind_t kind;
    int round_trip_ms;
    uint16_t keys; /* that cancel; with none, the player quits */
    int side;
    uint64_t frame; /* counted from the start of the try */
} try_t;

typedef struct {
    test_machine_t *machine;
    key_script_t script;
    void *booted;
    uint64_t booted_frames;
    uint8_t byte_before;

    const try_t *try;
    int side;
    irrelay_endpoint_t *endpoint;
    const irrelay_endpoint_status_t *status;
    uint64_t frames, last_busy_frame;
    char said[2048];
} player_t;

static player_t players[SIDES];

/* ---- Booting ---- */

static void boot(player_t *player, const play_t *play, const char *rom, int side)
{
    static uint8_t save[CONSOLE_MAX_BATTERY_BYTES];
    char path[MACHINE_PATH_BYTES];
    snprintf(path, sizeof path, TESTS_DIR "/plays/%s/%c.sav", play->name, 'a' + side);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    size_t size = fread(save, 1, sizeof save, file);
    fclose(file);
    *player = (player_t){machine_open(rom, save, size), .side = side};
    snprintf(path, sizeof path, TESTS_DIR "/plays/%s/%c.keys", play->name, 'a' + side);
    assert_int_equal(key_script_load(&player->script, path), EXIT_SUCCESS);
    while (player->booted_frames < play->start_frame - FRAMES_BEFORE_START) {
        machine_run_frame(player->machine,
                          key_script_keys(&player->script, player->booted_frames++));
    }
    console_t *console = player->machine->console;
    player->byte_before = machine_battery(player->machine)[play->offsets[side]];
    player->booted = malloc(console->state_bytes);
    assert_non_null(player->booted);
    console->class->save(console, player->booted);
}

static bool boot_both(const play_t *play)
{
    char rom[MACHINE_PATH_BYTES];
    bool is_found = machine_find_game(play->rom, rom);
    for (int side = 0; is_found && side < SIDES; side++) {
        boot(&players[side], play, rom, side);
    }
    return is_found;
}

static void switch_both_off(void)
{
    for (int side = 0; side < SIDES; side++) {
        machine_close(players[side].machine);
        key_script_free(&players[side].script);
        free(players[side].booted);
    }
}

/* ---- One try ---- */

static uint64_t give_input(void *user, uint64_t frames)
{
    const player_t *player = user;
    const try_t *try = player->try;
    bool cancels =
        player->side == try->side && frames >= try->frame && frames - try->frame < FRAMES_HELD;
    return key_script_keys(&player->script, player->booted_frames + frames) |
           (cancels ? try->keys : 0);
}

static void give_input_directly(player_t *player)
{
    console_t *console = player->machine->console;
    if (player->try->kind == ONLY_PAUSES) {
        console->class->set_input(console, give_input(player, player->frames));
    }
}

static void commit(void *user, const void *state)
{
    (void)state;
    player_t *player = user;
    player->frames++;
    if (player->status->is_exchanging) {
        player->last_busy_frame = player->frames;
    }
    give_input_directly(player);
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    player_t *player = user;
    size_t used = strlen(player->said);
    if (topic != IRRELAY_TOPIC_LOG) {
        snprintf(player->said + used, sizeof player->said - used, "%s\n", sentence);
    }
}

static int64_t step(void *user)
{
    const player_t *player = user;
    const try_t *try = player->try;
    if (!try->keys && player->side == try->side && player->frames >= try->frame) {
        irrelay_endpoint_leave(player->endpoint);
    }
    return irr_endpoint_step(player->endpoint);
}

static void take_seat(player_t *player, const try_t *try, world_line_t *line)
{
    test_machine_t *machine = player->machine;
    console_restore(machine->console, player->booted);
    player->try = try;
    player->frames = player->last_busy_frame = 0;
    player->said[0] = '\0';
    irrelay_console_t console =
        console_describe(machine->console, machine->rom, IRRELAY_ROM_HEADER_BYTES);
    if (try->kind == ONLY_PAUSES) {
        console.abilities &= ~(uint32_t)IRRELAY_CAN_REWIND;
        console.set_input = NULL;
    }
    give_input_directly(player);
    const irrelay_endpoint_config_t config = {
        .size = sizeof config,
        .room = &(irrelay_config_t){.size = sizeof(irrelay_config_t), .url = WORLD_URL},
        .console = &console,
        .seats_wanted = SIDES,
        .user = player,
        .input = give_input,
        .commit = commit,
        .say = say,
    };
    const irr_platform_t platform = world_platform(line);
    assert_int_equal(irr_endpoint_new(&config, NULL, &platform, &player->endpoint), 0);
    player->status = irrelay_endpoint_status(player->endpoint);
    line->user = player;
    line->step = step;
}

static void run_exchange(world_t *world)
{
    WORLD_AWAIT(world, players[0].status->is_started && players[1].status->is_started,
                5 * IRR_SECOND);
    int64_t end_ns = world->now_ns + EXCHANGE_LIMIT_NS;
    do {
        world_run(world, 100 * IRR_MS);
    } while (world->now_ns < end_ns &&
             (players[0].status->is_exchanging || players[1].status->is_exchanging));
    world_run(world, SAVING_NS);
}

/* Returns whether both saves have changed. */
static bool run_try(const play_t *play, const try_t *try)
{
    world_t *world = world_new(try->round_trip_ms * IRR_MS / 4);
    bool changed[SIDES];
    bool is_told_so[SIDES];
    for (int side = 0; side < SIDES; side++) {
        take_seat(&players[side], try, &world->lines[side]);
    }
    run_exchange(world);
    for (int side = 0; side < SIDES; side++) {
        player_t *player = &players[side];
        console_t *console = player->machine->console;
        is_told_so[side] = player->status->exchanges == 1;
        irr_endpoint_free(player->endpoint);
        console->port = &console->unwired_port;
        changed[side] =
            machine_battery(player->machine)[play->offsets[side]] != player->byte_before;
    }
    world_free(world);
    if (changed[0] != changed[1] || is_told_so[0] != changed[0] || is_told_so[1] != changed[1]) {
        fail_msg("%s, kind %d, %d ms, keys %X on side %d at frame %d: saves changed %d and %d.\n"
                 "A was told:\n%sB was told:\n%s",
                 play->name, try->kind, try->round_trip_ms, try->keys, try->side,
                 (int)(players[0].booted_frames + try->frame), changed[0], changed[1],
                 players[0].said, players[1].said);
    }
    return changed[0];
}

/* Cancels on each side at every `stride` frames, until `frames_after` the end of the exchange. */
static void sweep(const play_t *play, try_t try, uint64_t stride, uint64_t frames_after)
{
    unsigned both = 0;
    unsigned neither = 0;
    try.frame = NO_FRAME;
    assert_true(run_try(play, &try));
    const uint64_t ends[SIDES] = {players[0].last_busy_frame, players[1].last_busy_frame};
    for (try.side = 0; try.side < SIDES; try.side++) {
        for (try.frame = FRAMES_BEFORE_START; try.frame <= ends[try.side] + frames_after;
             try.frame += stride) {
            *(run_try(play, &try) ? &both : &neither) += 1;
        }
    }
    print_message("%s, kind %d, %d ms, keys %X: both %u times, neither %u times\n", play->name,
                  try.kind, try.round_trip_ms, try.keys, both, neither);
    assert_true(both > 0 && neither > 0);
}

static void sweep_card_game(const play_t *play)
{
    sweep(play, (try_t){PLAYER, 100, KEY_B}, 1, 2);
    sweep(play, (try_t){PLAYER, 300, KEY_B}, 1, 2);
    sweep(play, (try_t){ONLY_PAUSES, 100, KEY_B}, 1, 2);
    sweep(play, (try_t){PLAYER, 100}, 2, 4);
    switch_both_off();
}

static void cards_move_or_stay_whenever_a_player_cancels(void **state)
{
    (void)state;
    if (!boot_both(&cards)) {
        skip_because("IRRELAY_ROMS does not name a folder that holds tcg.gbc");
    }
    sweep_card_game(&cards);
}

static void card_pop_gives_two_cards_or_none_whenever_a_player_cancels(void **state)
{
    (void)state;
    if (!boot_both(&pop)) {
        skip_because("IRRELAY_ROMS does not name a folder that holds tcg.gbc");
    }
    sweep_card_game(&pop);
}

/* The game saves 14 frames after the exchange. */
static void neither_a_reset_nor_a_quit_splits_a_gift(void **state)
{
    (void)state;
    if (!boot_both(&gift)) {
        skip_because("IRRELAY_ROMS does not name a folder that holds crystal.gbc");
    }
    sweep(&gift, (try_t){PLAYER, 100, RESET_KEYS}, 4, 20);
    sweep(&gift, (try_t){PLAYER, 100}, 4, 20);
    switch_both_off();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cards_move_or_stay_whenever_a_player_cancels),
        cmocka_unit_test(card_pop_gives_two_cards_or_none_whenever_a_player_cancels),
        cmocka_unit_test(neither_a_reset_nor_a_quit_splits_a_gift),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
