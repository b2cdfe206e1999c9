/* Each kind of connection, on rough lines and with mashed buttons, equals lockstep. */
#include "client/consoles/mgba_gba/gba_machine.h"
#include "tests/links/mirror/rig.h"
#include "tests/roms/gba/normal.h"
#include "tests/roms/multi16/save.h"
#include "tests/roms/serial/save.h"

#define APART_MS 100
#define THEIRS_AT 0x100
#define FASTEST_BAUD 3

static const char *const zones[] = {"UTC0", "JST-9", "PST8PDT", "NPT-5:45"};

/* The buttons change often, so that most guesses of them are wrong. */
static void play_roughly(rig_t *rig, uint16_t keys, uint64_t frames)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        rig->seats[index].time_zone = zones[index];
        if (rig->seats[index].machine) {
            trial_mash(rig->trial, rig->seats[index].player, keys, 8);
        }
    }
    rig_start(rig);
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const rig_seat_t *seat = &rig->seats[index];
        while (seat->machine && seat->frames_committed < frames) {
            assert_int_equal(seat->status->mirror, IRRELAY_MIRROR_RUNNING);
            rig_run_roughly(rig, IRR_SECOND / 4);
        }
        assert_true(!seat->machine || (seat->status->rollbacks > 0 && seat->corrections > 0));
    }
}

static void finish(rig_t *rig)
{
    rig_check_against_lockstep(rig);
    rig_free(rig);
}

static void game_boys_by_infrared(void **state)
{
    (void)state;
    static const char *const roms[] = {TEST_ROM("together.gbc"), TEST_ROM("echo.gbc"),
                                       TEST_ROM("sync.gb")};
    static const char messages[][16] = {"ALPHA", "BRAVO"};
    for (size_t i = 0; i < IRR_COUNT(roms); i++) {
        rig_t *rig = rig_new(i, APART_MS);
        rig_seat_t *ann = rig_seat(rig, 0, roms[i], messages[0], sizeof messages[0]);
        rig_seat_t *bob = rig_seat(rig, 2, roms[i], messages[1], sizeof messages[1]);
        play_roughly(rig, KEY_A | KEY_B, 150);
        assert_string_equal((char *)ann->save + THEIRS_AT, "BRAVO");
        assert_string_equal((char *)bob->save + THEIRS_AT, "ALPHA");
        finish(rig);
    }
}

static void game_boys_by_cable_on_both_clocks(void **state)
{
    (void)state;
    static const uint8_t waits[SERIAL_BYTES] = {0}, clocks[][SERIAL_BYTES] = {{1}, {3}};
    for (int i = 0; i < 2; i++) {
        rig_t *rig = rig_new((uint64_t)i, APART_MS);
        rig_seat(rig, i, TEST_ROM("words.gbc"), clocks[i], SERIAL_BYTES);
        rig_seat(rig, !i, TEST_ROM("words.gbc"), waits, SERIAL_BYTES);
        play_roughly(rig, KEY_A | KEY_START, 100);
        for (int seat = 0; seat < 2; seat++) {
            assert_true(rig_saved_halfword(&rig->seats[seat], SERIAL_WORDS_LOW / 2) > 400);
            assert_int_equal(rig->seats[seat].save[SERIAL_WRONG], 0);
        }
        finish(rig);
    }
}

static rig_t *seat_multi16(int count, int traffic)
{
    static uint16_t saves[IRRELAY_MAX_SEATS][MULTI16_TRANSFERS];
    rig_t *rig = rig_new((uint64_t)count * TRAFFIC_KINDS + (uint64_t)traffic, APART_MS);
    for (int seat = 0; seat < count; seat++) {
        saves[seat][MULTI16_TRAFFIC] = (uint16_t)traffic;
        saves[seat][MULTI16_BAUD] = FASTEST_BAUD;
        saves[seat][MULTI16_TAG] = (uint16_t)(seat + 1);
        rig_seat(rig, seat, TEST_ROM("multi16.gba"), saves[seat], sizeof saves[seat]);
    }
    return rig;
}

static void two_to_four_gbas_by_multi16(void **state)
{
    (void)state;
    static const struct {
        int count, traffic;
        uint16_t keys; /* A skips a count, SELECT changes the baud rate and B leaves the mode */
    } cases[] = {
        {2, TRAFFIC_REPLIES, KEY_B | KEY_SELECT},
        {2, TRAFFIC_CHECKED, KEY_A},
        {3, TRAFFIC_UNEVEN, KEY_A | KEY_B},
        {4, TRAFFIC_REPLIES, KEY_A},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        rig_t *rig = seat_multi16(cases[i].count, cases[i].traffic);
        play_roughly(rig, cases[i].keys, 45);
        for (int seat = 0; seat < cases[i].count; seat++) {
            assert_int_equal(rig_saved_halfword(&rig->seats[seat], MULTI16_POSITION), seat);
            assert_true(rig_saved_halfword(&rig->seats[seat], MULTI16_TRANSFERS) > 40);
            assert_int_equal(rig_saved_halfword(&rig->seats[seat], MULTI16_STRANDED), 0);
        }
        finish(rig);
    }
}

/* A guess that repeated a chip would put it in twice, and lockstep would not. */
static void gates_in_the_chain_get_their_chips_like_buttons(void **state)
{
    (void)state;
    rig_t *rig = seat_multi16(2, TRAFFIC_GATES);
    for (int seat = 0; seat < 2; seat++) {
        uint64_t *inputs = rig->seats[seat].player->inputs;
        for (size_t frame = 0; frame < TRIAL_MAX_FRAMES; frame++) {
            inputs[frame] = gba_gate_input((gba_gate_input_t){IRR_GATE_PROGRESS});
        }
        inputs[20 + seat] = gba_gate_input(
            (gba_gate_input_t){IRR_GATE_PROGRESS, IRR_GATE_TAP, (uint16_t)(100 + seat), 1});
    }
    play_roughly(rig, KEY_A, 60);
    for (int seat = 0; seat < 2; seat++) {
        assert_int_equal(rig_saved_halfword(&rig->seats[seat], MULTI16_CHIPS + 1), 100);
        assert_int_equal(rig_saved_halfword(&rig->seats[seat], MULTI16_CHIPS + 3), 101);
    }
    finish(rig);
}

static void two_gbas_by_normal_mode_at_both_widths_and_speeds(void **state)
{
    (void)state;
    enum {
        OWN_CLOCK = 1,
        FAST = 2,
        WIDE = 0x1000
    };
    static const uint16_t clocks[] = {OWN_CLOCK, OWN_CLOCK | FAST, OWN_CLOCK | WIDE,
                                      OWN_CLOCK | FAST | WIDE};
    for (size_t i = 0; i < IRR_COUNT(clocks); i++) {
        const uint16_t waits = clocks[i] & WIDE;
        rig_t *rig = rig_new(i, APART_MS);
        rig_seat(rig, i == 1, TEST_ROM("normal.gba"), &clocks[i], sizeof clocks[i]);
        rig_seat(rig, i != 1, TEST_ROM("normal.gba"), &waits, sizeof waits);
        play_roughly(rig, KEY_A | KEY_B, 45);
        for (int seat = 0; seat < 2; seat++) {
            assert_in_range(rig_saved_halfword(&rig->seats[seat], NORMAL_WORDS), 300, 5000);
            assert_int_equal(rig_saved_halfword(&rig->seats[seat], NORMAL_WRONG), 0);
        }
        finish(rig);
    }
}

static void two_gbas_with_different_roms_by_agb_006(void **state)
{
    (void)state;
    enum {
        FILE_AT = 16,
        HALFWORDS = FILE_AT + 64
    };
    /* The fastest speed, and the patience that a packet's sender has for the next. */
    static uint16_t sends[HALFWORDS] = {2, 50}, receives[HALFWORDS] = {2, 50};
    for (size_t i = FILE_AT; i < HALFWORDS; i++) {
        sends[i] = (uint16_t)(i * 0x9E37);
    }
    rig_t *rig = rig_new(0, APART_MS);
    rig_seat_t *ann = rig_seat(rig, 0, TEST_ROM("agbir_sender.gba"), sends, sizeof sends);
    rig_seat_t *bob = rig_seat(rig, 1, TEST_ROM("agbir_receiver.gba"), receives, sizeof receives);
    mirroring_add_rom(&ann->mirroring, bob->machine->rom, bob->machine->rom_size);
    mirroring_add_rom(&bob->mirroring, ann->machine->rom, ann->machine->rom_size);
    play_roughly(rig, KEY_A, 130);
    assert_memory_equal(bob->save + 2 * FILE_AT, sends + FILE_AT, 2 * (HALFWORDS - FILE_AT));
    finish(rig);
}

/* Each clock shows its owner's time, and any difference between the machines would end the link. */
static void a_gbas_clock_is_the_same_in_every_time_zone(void **state)
{
    (void)state;
    /* TEST_UNIX_S is 22:13 on Tuesday 14 November 2023, in UTC. */
    static const uint8_t readings[][6] = {{0x23, 0x11, 0x14, 2, 0x22, 0x13},
                                          {0x23, 0x11, 0x15, 3, 0x07, 0x13},
                                          {0x23, 0x11, 0x14, 2, 0x14, 0x13}};
    rig_t *rig = rig_new(0, APART_MS);
    for (int seat = 0; seat < 3; seat++) {
        rig_seat(rig, seat, TEST_ROM("clock.gba"), NULL, 0);
    }
    play_roughly(rig, KEY_A, 70);
    for (int seat = 0; seat < 3; seat++) {
        test_machine_t *machine = rig->seats[seat].machine;
        assert_false(rig->seats[seat].status->must_not_save);
        machine->console->class->save(machine->console, machine->state);
        assert_memory_equal(((gba_state_t *)machine->state)->work_ram, readings[seat],
                            sizeof readings[seat]);
    }
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(game_boys_by_infrared),
        cmocka_unit_test(game_boys_by_cable_on_both_clocks),
        cmocka_unit_test(two_to_four_gbas_by_multi16),
        cmocka_unit_test(gates_in_the_chain_get_their_chips_like_buttons),
        cmocka_unit_test(two_gbas_by_normal_mode_at_both_widths_and_speeds),
        cmocka_unit_test(two_gbas_with_different_roms_by_agb_006),
        cmocka_unit_test(a_gbas_clock_is_the_same_in_every_time_zone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
