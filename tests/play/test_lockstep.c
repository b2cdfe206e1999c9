/* Infrared on the rollback link equals exact lockstep. */
#include "client/play/disk.h"
#include "client/play/keys.h"
#include "tests/play/trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SPAN_NS (3 * IRR_SECOND)
#define THEIRS_AT 0x100
#define PRESS_FRAME 20

static const char *const roms[] = {TEST_ROM("together.gbc"), TEST_ROM("echo.gbc"),
                                   TEST_ROM("sync.gb")};
static const char *const games[] = {"crystal.gbc", "tcg.gbc"};
static const char messages[IRRELAY_MAX_SEATS][16] = {"ALPHA", "BRAVO", "CHARLIE", "DELTA"};

static trial_t *seat_players(uint64_t seed, const char *rom, int count)
{
    trial_t *trial = trial_new(seed);
    for (int seat = 0; seat < count; seat++) {
        trial->players[seat].rom = rom;
        trial->players[seat].save = messages[seat];
        trial->players[seat].save_size = sizeof(messages[seat]);
    }
    return trial;
}

static trial_t *run_clean(const char *rom, int64_t round_trip_ns)
{
    trial_t *trial = seat_players(0, rom, 2);
    trial->network.round_trip_ns = round_trip_ns;
    trial->players[0].inputs[PRESS_FRAME] = KEY_A;
    trial->players[1].inputs[PRESS_FRAME] = rom == roms[0] ? KEY_A : 0;
    trial_run(trial, IRR_SECOND / 2 + 50 * round_trip_ns);
    return trial;
}

static void one_press_completes_each_exchange(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(roms); i++) {
        trial_t *trial = run_clean(roms[i], 20 * IRR_MS);
        assert_string_equal((char *)trial->players[0].battery + THEIRS_AT, "BRAVO");
        assert_string_equal((char *)trial->players[1].battery + THEIRS_AT, "ALPHA");
        assert_true(trial_check(trial) > 2 * PRESS_FRAME);
        trial_free(trial);
    }
}

/* After the exchange both listen and answer any light, the caller's retracted retries included. */
static void two_who_answer_light_do_not_chase_each_others_guesses(void **state)
{
    (void)state;
    trial_t *trial = seat_players(3, roms[2], 2);
    trial->network.round_trip_ns = 35 * IRR_MS;
    trial->players[1].head_start_ns = 777 * IRR_US;
    trial->players[0].inputs[PRESS_FRAME] = KEY_A;
    trial_run(trial, 3 * IRR_SECOND);
    assert_string_equal((char *)trial->players[0].battery + THEIRS_AT, "BRAVO");
    assert_true(trial->players[0].record.count > PRESS_FRAME + 30);
    trial_free(trial);
}

static void the_comparison_notices_a_microsecond(void **state)
{
    (void)state;
    trial_t *trial = run_clean(roms[1], 10 * IRR_MS);
    trial_record_t *record = &trial->players[1].record;
    for (size_t i = 0; i < record->count; i++) {
        record->frames[i].offset_ns += IRR_US;
        record->frames[i].end_ns += IRR_US;
    }
    size_t compared;
    assert_non_null(trial_difference(trial, &compared));
    trial_free(trial);
}

/* Now and then a third console shines into the exchange. */
static trial_t *run_rough(uint64_t seed)
{
    int count = seed % 5 == 4 ? 3 : 2;
    trial_t *trial = seat_players(seed, roms[seed % IRR_COUNT(roms)], count);
    trial_roughen(trial, SPAN_NS);
    for (int seat = 0; seat < count; seat++) {
        trial_mash(trial, &trial->players[seat], KEY_A, 20 + 20 * seat);
        trial_mash(trial, &trial->players[seat], KEY_B, 60);
    }
    trial_run(trial, SPAN_NS);
    return trial;
}

static void rough_lines_and_mashed_buttons_change_nothing(void **state)
{
    (void)state;
    trial_series(run_rough, 5);
}

/* The plays, with the keys that they come with. */
static trial_t *run_game(uint64_t seed)
{
    static const char *const plays[] = {"mystery-gift", "card-pop"};
    trial_t *trial = trial_new(seed);
    static char rom[MACHINE_PATH_BYTES];
    static uint8_t *saves[2];
    char path[MACHINE_PATH_BYTES];
    machine_find_game(games[seed % 2], rom);
    for (int seat = 0; seat < 2; seat++) {
        trial_seat_t *player = &trial->players[seat];
        struct stat status;
        key_script_t script = {0};
        free(saves[seat]);
        snprintf(path, sizeof(path), TESTS_DIR "/plays/%s/%c.sav", plays[seed % 2], 'a' + seat);
        assert_int_equal(disk_read(path, SIZE_MAX, &saves[seat], &player->save_size, &status), 0);
        snprintf(path, sizeof(path), TESTS_DIR "/plays/%s/%c.keys", plays[seed % 2], 'a' + seat);
        assert_int_equal(key_script_load(&script, path), 0);
        for (uint64_t frame = 0; frame < TRIAL_MAX_FRAMES; frame++) {
            player->inputs[frame] = key_script_keys(&script, frame);
        }
        key_script_free(&script);
        player->rom = rom;
        player->save = saves[seat];
    }
    trial_roughen(trial, 12 * IRR_SECOND);
    trial->players[0].head_start_ns = trial->players[1].head_start_ns = 0;
    trial_run(trial, 38 * IRR_SECOND);
    return trial;
}

static void nor_do_they_in_real_games(void **state)
{
    (void)state;
    char path[MACHINE_PATH_BYTES];
    if (!machine_find_game(games[0], path) || !machine_find_game(games[1], path)) {
        skip_because("IRRELAY_ROMS does not name a folder that holds both games");
    }
    trial_series(run_game, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_press_completes_each_exchange),
        cmocka_unit_test(two_who_answer_light_do_not_chase_each_others_guesses),
        cmocka_unit_test(the_comparison_notices_a_microsecond),
        cmocka_unit_test(rough_lines_and_mashed_buttons_change_nothing),
        cmocka_unit_test(nor_do_they_in_real_games),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
