/* The console model against the capture of the real games, and against their deadlines. */
#include "proto/protocols/pokemon_gba/coding.h"
#include "tests/protocols/pokemon_gba/model.h"

#include <stdlib.h>

/* Plays the capture's first connection to a model's port, up to its first 5FFF. */
static club_error_t hear_capture(const irr_capture_t *capture, bool is_parent)
{
    static club_t club;
    club = (club_t){.state = CLUB_HANDSHAKE, .is_parent = is_parent};
    for (const irrelay_frame_t *frame = capture->frames;
         !club.error && frame->words[0] != IRR_GEN3_CLOSE; frame++) {
        club_transfer(&club, frame->words[0], frame->words[1]);
        club.queued = 0;
    }
    assert_true(club.error || club.has_sum);
    return club.error;
}

static void it_takes_the_real_handshake_and_sums_and_no_others(void **state)
{
    (void)state;
    irr_capture_t capture = signal_load(GEN3_CAPTURE);
    assert_int_equal(hear_capture(&capture, true), CLUB_NO_ERROR);
    assert_int_equal(hear_capture(&capture, false), CLUB_NO_ERROR);
    irrelay_frame_t *frame = capture.frames;
    while (frame->words[1] != IRR_GEN3_KEY) {
        frame++;
    }
    frame[1].words[1]++;
    assert_int_equal(hear_capture(&capture, true), CLUB_WRONG_CHECKSUM);
    irr_capture_free(&capture);
}

static void its_rounds_are_timed_as_the_real_ones(void **state)
{
    (void)state;
    irr_capture_t capture = signal_load(GEN3_CAPTURE);
    size_t rounds = 0;
    for (const irrelay_frame_t *frame = capture.frames; frame->words[0] != IRR_GEN3_CLOSE;
         frame++) {
        if (frame->words[0] == IRR_GEN3_KEY &&
            frame[IRR_GEN3_ROUND_TRANSFERS].words[0] == IRR_GEN3_KEY) {
            int64_t period_ns = frame[IRR_GEN3_ROUND_TRANSFERS].time_ns - frame->time_ns;
            int64_t gap_ns = (frame[7].time_ns - frame->time_ns) / 7;
            assert_true(llabs(period_ns - IRR_GEN3_FRAME_NS) < IRR_GEN3_FRAME_NS / 20);
            assert_true(llabs(gap_ns - IRR_GEN3_TRANSFER_GAP_NS) < IRR_GEN3_TRANSFER_GAP_NS / 20);
            rounds++;
        }
    }
    assert_true(rounds > 500);
    irr_capture_free(&capture);
}

static club_t *connect_at_counter(bool is_parent)
{
    static club_t club;
    club = (club_t){0};
    while (club.state != CLUB_HANDSHAKE) {
        club_frame(&club, is_parent);
    }
    club_transfer(&club, IRR_GEN3_HANDSHAKE, IRR_GEN3_HANDSHAKE);
    club_transfer(&club, IRR_GEN3_START, IRR_GEN3_HANDSHAKE);
    assert_int_equal(club.state, CLUB_CONNECTED);
    return &club;
}

static void a_child_fails_in_the_eleventh_video_frame_without_a_transfer(void **state)
{
    (void)state;
    club_t *club = connect_at_counter(false);
    for (int frame = 1; frame <= 11; frame++) {
        club_frame(club, false);
        assert_int_equal(club->error, frame < 11 ? CLUB_NO_ERROR : CLUB_LATE_TRANSFER);
    }
}

static void a_parent_fails_if_its_round_outlasts_the_video_frame(void **state)
{
    (void)state;
    for (int transfers = 8; transfers <= IRR_GEN3_ROUND_TRANSFERS; transfers++) {
        club_t *club = connect_at_counter(true);
        for (int i = 0; i < transfers; i++) {
            club_transfer(club, 0, 0);
        }
        club_frame(club, true);
        assert_int_equal(club->error, transfers == 8 ? CLUB_LATE_TRANSFER : CLUB_NO_ERROR);
    }
}

static void fifty_unread_rounds_fill_its_queue(void **state)
{
    (void)state;
    club_t *club = connect_at_counter(false);
    for (int round = 1; round <= 50; round++) {
        club_transfer(club, IRR_GEN3_KEY, IRR_GEN3_KEY);
        for (int i = 0; i < IRR_GEN3_COMMAND_WORDS; i++) {
            club_transfer(club, i == 0 ? IRR_GEN3_KEY : 0, 0);
        }
        assert_int_equal(club->error, round < 50 ? CLUB_NO_ERROR : CLUB_QUEUE_FULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_takes_the_real_handshake_and_sums_and_no_others),
        cmocka_unit_test(its_rounds_are_timed_as_the_real_ones),
        cmocka_unit_test(a_child_fails_in_the_eleventh_video_frame_without_a_transfer),
        cmocka_unit_test(a_parent_fails_if_its_round_outlasts_the_video_frame),
        cmocka_unit_test(fifty_unread_rounds_fill_its_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
