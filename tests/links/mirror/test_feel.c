/* The mirror link's speed, input delay and sound. */
#include "client/consoles/mirror/sound_joint.h"
#include "tests/links/mirror/rig.h"

#include <stdlib.h>

static rig_t *start_pair(int apart_ms)
{
    rig_t *rig = rig_new(0, apart_ms);
    rig_seat(rig, 0, TEST_ROM("probe.gbc"), NULL, 0);
    rig_seat(rig, 1, TEST_ROM("probe.gbc"), NULL, 0);
    return rig;
}

/* Gives the frames that each of the two shows in the next five seconds. */
static void count_frames(rig_t *rig, uint64_t frames[2])
{
    for (int index = 0; index < 2; index++) {
        frames[index] = rig->seats[index].frames_shown;
        rig->seats[index].longest_gap_ns = 0;
    }
    world_run(rig->world, 5 * IRR_SECOND);
    for (int index = 0; index < 2; index++) {
        frames[index] = rig->seats[index].frames_shown - frames[index];
    }
}

static void the_delay_follows_the_line_and_the_speed_stays_whole(void **state)
{
    (void)state;
    static const struct {
        int apart_ms;
        uint32_t delay_frames;
    } cases[] = {{20, 0}, {100, 1}, {200, 2}, {300, 3}, {1000, 6}};
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        rig_t *rig = start_pair(cases[i].apart_ms);
        rig_start(rig);
        world_run(rig->world, 2 * IRR_SECOND);
        uint64_t frames[2];
        count_frames(rig, frames);
        for (int seat = 0; seat < 2; seat++) {
            assert_int_equal(rig->seats[seat].status->input_delay_frames, cases[i].delay_frames);
            assert_in_range(frames[seat], 295, 300);
        }
        rig_free(rig);
    }
}

static void a_slower_machine_slows_both_smoothly(void **state)
{
    (void)state;
    rig_t *rig = start_pair(100);
    rig->seats[1].frame_cost_ns = 25 * IRR_MS;
    rig_start(rig);
    world_run(rig->world, 5 * IRR_SECOND);
    uint64_t frames[2];
    count_frames(rig, frames);
    assert_in_range(frames[0], 195, 205);
    assert_in_range(frames[1], 195, 205);
    assert_in_range(rig->seats[0].longest_gap_ns, 0, 28 * IRR_MS);
    assert_int_equal(rig->seats[0].status->waited_ns, 0);
    rig_free(rig);
}

static void a_pause_holds_the_partner_and_both_go_on_after_it(void **state)
{
    (void)state;
    rig_t *rig = start_pair(100);
    rig_start(rig);
    irrelay_endpoint_pause(rig->seats[1].endpoint, true);
    world_run(rig->world, 3 * IRR_SECOND);
    assert_int_equal(rig->seats[0].status->waiting_for, 1 << 1);
    irrelay_endpoint_pause(rig->seats[1].endpoint, false);
    world_run(rig->world, 4 * IRR_SECOND);
    uint64_t frames[2];
    count_frames(rig, frames);
    assert_in_range(frames[0], 295, 300);
    assert_in_range(rig->seats[0].frames_shown - rig->seats[1].frames_shown + 3, 0, 6);
    rig_free(rig);
}

static void a_correction_leaves_no_step_in_the_sound(void **state)
{
    (void)state;
    static sound_joint_t joint;
    static console_frame_t frame = {.sample_rate_hz = 32768, .sample_count = 548};
    static const struct {
        int16_t level;
        bool is_corrected;
        int steepest;
    } frames[] = {{30000, false, 30000}, {-30000, true, 230}, {0, false, 30000}};
    int last = 0;
    for (size_t i = 0; i < IRR_COUNT(frames); i++) {
        for (size_t n = 0; n < frame.sample_count; n++) {
            frame.samples[n][1] = frames[i].level;
        }
        sound_joint_take(&joint, &frame, frames[i].is_corrected);
        int64_t steepest = 0;
        for (size_t n = 0; n < frame.sample_count; last = joint.samples[n++][1]) {
            steepest = irr_max(steepest, abs(joint.samples[n][1] - last));
            assert_int_equal(joint.samples[n][0], 0);
        }
        assert_int_equal(steepest, frames[i].steepest);
        assert_int_equal(last, frames[i].level);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_delay_follows_the_line_and_the_speed_stays_whole),
        cmocka_unit_test(a_slower_machine_slows_both_smoothly),
        cmocka_unit_test(a_pause_holds_the_partner_and_both_go_on_after_it),
        cmocka_unit_test(a_correction_leaves_no_step_in_the_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
