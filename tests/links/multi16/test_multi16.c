/* Multi16 between emulated GBAs on the rollback link. */
#include "client/consoles/mgba_gba/gba.h"
#include "tests/play/trial.h"
#include "tests/roms/multi16/save.h"

#define SPAN_NS (2 * IRR_SECOND)
#define FASTEST_BAUD 3

/* Seat n counts with the tag n + 1. */
static trial_t *seat_players(uint64_t seed, uint32_t seats, int traffic, int baud)
{
    static uint8_t saves[IRRELAY_MAX_SEATS][2 * MULTI16_TRANSFERS];
    trial_t *trial = trial_new(seed);
    trial->network.round_trip_ns = 40 * IRR_MS;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        saves[seat][2 * MULTI16_TRAFFIC] = (uint8_t)traffic;
        saves[seat][2 * MULTI16_BAUD] = (uint8_t)baud;
        saves[seat][2 * MULTI16_TAG] = (uint8_t)(seat + 1);
        trial->players[seat].rom = seats >> seat & 1 ? TEST_ROM("multi16.gba") : NULL;
        trial->players[seat].save = saves[seat];
        trial->players[seat].save_size = sizeof(saves[seat]);
    }
    return trial;
}

static unsigned result(const trial_t *trial, int seat, size_t index)
{
    const uint8_t *battery = trial->players[seat].battery;
    return battery[2 * index] | battery[2 * index + 1] << 8;
}

static void seats_close_ranks_and_the_absent_read_ffff(void **state)
{
    (void)state;
    static const int seats[] = {0, 2, 3};
    trial_t *trial = seat_players(0, 0xD, TRAFFIC_STREAMS, FASTEST_BAUD);
    trial_run(trial, IRR_SECOND / 2);
    for (unsigned position = 0; position < IRR_COUNT(seats); position++) {
        int seat = seats[position];
        assert_int_equal(result(trial, seat, MULTI16_POSITION), position);
        assert_true(result(trial, seat, MULTI16_TRANSFERS) > 100);
        assert_int_equal(result(trial, seat, MULTI16_MISCOUNTED), 0);
        for (size_t other = 0; other < IRR_COUNT(seats); other++) {
            assert_int_equal(result(trial, seat, MULTI16_WORDS + other) >> 12, seats[other] + 1);
        }
        assert_int_equal(result(trial, seat, MULTI16_WORDS + 3), 0xFFFF);
    }
    trial_check(trial);
    trial_free(trial);
}

/* The ROM starts a transfer at the first of its ticks, nine a frame, that finds the port free. */
static void each_baud_rate_takes_its_time(void **state)
{
    (void)state;
    static const int64_t ticks_for_four_units[] = {5, 2, 1, 1};
    for (int baud = 0; baud <= FASTEST_BAUD; baud++) {
        trial_t *trial = seat_players(0, 0xF, TRAFFIC_STREAMS, baud);
        trial_run(trial, IRR_SECOND / 4);
        const irr_queue_t *transfers = &trial->players[3].record.transfers;
        assert_true(transfers->end > 8);
        const irrelay_transfer_t *pair = irr_queue_at(transfers, 6);
        assert_int_equal(pair->baud, baud);
        assert_int_equal(pair->units, 4);
        int64_t gap_ns = pair[1].start_ns - pair[0].start_ns, tick_ns = IRR_VIDEO_FRAME_NS / 9;
        assert_int_equal((gap_ns + tick_ns / 2) / tick_ns, ticks_for_four_units[baud]);
        assert_int_equal(result(trial, 3, MULTI16_MISCOUNTED), 0);
        trial_check(trial);
        trial_free(trial);
    }
}

/* At 9600 baud the port is nearly always busy, so these changes of mode cut into transfers. */
static void a_change_of_mode_strands_nobody(void **state)
{
    (void)state;
    for (int leaver = 0; leaver < 2; leaver++) {
        trial_t *trial = seat_players(0, 0x3, TRAFFIC_CONSTANT, 0);
        for (int frame = 10; frame < 40; frame++) {
            trial->players[leaver].inputs[frame] = frame % 7 < 3 ? KEY_B : 0;
        }
        trial_run(trial, IRR_SECOND);
        const irr_queue_t *transfers = &trial->players[0].record.transfers;
        const irrelay_transfer_t *last = irr_queue_at(transfers, transfers->end - 1);
        assert_true(last->start_ns > 45 * IRR_VIDEO_FRAME_NS);
        assert_true(result(trial, !leaver, MULTI16_UNREADY) > 9 * 10);
        assert_true(result(trial, leaver, MULTI16_UNREADY) < 9);
        for (int seat = 0; seat < 2; seat++) {
            assert_int_equal(result(trial, seat, MULTI16_STRANDED), 0);
            assert_int_equal(result(trial, seat, MULTI16_WORDS), 0x1000);
            assert_int_equal(result(trial, seat, MULTI16_WORDS + 1), 0x2000);
        }
        trial_check(trial);
        trial_free(trial);
    }
}

static void plug_gate(trial_seat_t *player, int tap_frame, uint16_t chip)
{
    for (int frame = 0; frame < TRIAL_MAX_FRAMES; frame++) {
        player->inputs[frame] |= gba_gate_input(
            (gba_gate_input_t){IRR_GATE_PROGRESS, frame == tap_frame ? IRR_GATE_TAP : 0, chip});
    }
}

static void both_players_read_both_gates_of_the_chain(void **state)
{
    (void)state;
    trial_t *trial = seat_players(0, 0x3, TRAFFIC_GATES, FASTEST_BAUD);
    plug_gate(&trial->players[0], 10, 0x0123);
    plug_gate(&trial->players[1], 20, 0x0045);
    trial_run(trial, IRR_SECOND);
    for (int seat = 0; seat < 2; seat++) {
        assert_int_equal(result(trial, seat, MULTI16_POSITION), 2 * seat);
        assert_int_equal(result(trial, seat, MULTI16_CHIPS + 1), 0x0123);
        assert_int_equal(result(trial, seat, MULTI16_WORDS + 2), 0x2000);
        assert_int_equal(result(trial, seat, MULTI16_CHIPS + 3), 0x0045);
    }
    trial_check(trial);
    trial_free(trial);
}

static trial_t *run_rough(uint64_t seed)
{
    static const uint32_t seatings[] = {0x3, 0x7, 0xF, 0xA, 0xB, 0xF};
    int traffic = (int)(seed % TRAFFIC_KINDS);
    trial_t *trial =
        seat_players(seed, seatings[seed % IRR_COUNT(seatings)], traffic, (int)(3 - seed % 5 % 4));
    trial_roughen(trial, SPAN_NS);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        trial_mash(trial, &trial->players[seat], KEY_A | KEY_SELECT, 20);
        trial_mash(trial, &trial->players[seat], KEY_B, 60);
        if (traffic == TRAFFIC_GATES) {
            plug_gate(&trial->players[seat], 10 + 5 * seat, (uint16_t)(seat + 1));
        }
    }
    trial_run(trial, SPAN_NS);
    return trial;
}

static void two_three_and_four_seats_equal_lockstep(void **state)
{
    (void)state;
    trial_series(run_rough, TRAFFIC_KINDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seats_close_ranks_and_the_absent_read_ffff),
        cmocka_unit_test(each_baud_rate_takes_its_time),
        cmocka_unit_test(a_change_of_mode_strands_nobody),
        cmocka_unit_test(both_players_read_both_gates_of_the_chain),
        cmocka_unit_test(two_three_and_four_seats_equal_lockstep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
