/* The portable core's sound, judged by its samples. */
#include "tests/consoles/portable/rig.h"

#include <stdlib.h>

enum {
    LEFT,
    RIGHT,
    TRIGGER = 0x80,
    LENGTH_ON = 0x40,
    LOUD = 0xF0,
    HALF_DUTY = 0x80
};
enum {
    SECOND_FRAMES = 60,
    PERIOD_1024_HZ = 2048 - 128
};

typedef struct {
    int samples, rises, high_samples, peak;
} heard_t;

static gb_t *with_panning(uint8_t panning)
{
    gb_t *gb = rig_open((rom_plan_t){.color = true});
    poke(gb, GB_NR52, 0x00);
    poke(gb, GB_NR52, 0x80);
    poke(gb, GB_NR50, 0x77);
    poke(gb, GB_NR51, panning);
    for (uint16_t i = 0; i < GB_WAVE_BYTES; i++) {
        poke(gb, GB_WAVE_RAM_AT + i, i < GB_WAVE_BYTES / 2 ? 0xFF : 0x00);
    }
    return gb;
}

static void play(gb_t *gb, int channel, uint8_t first, uint8_t length, uint8_t envelope, int rest)
{
    const uint8_t values[] = {first, length, envelope, (uint8_t)rest, TRIGGER | rest >> 8};
    for (int i = 0; i < GB_CHANNEL_REGISTERS; i++) {
        poke(gb, (uint16_t)(GB_NR10 + GB_CHANNEL_REGISTERS * channel + i), values[i]);
    }
}

static heard_t hear(gb_t *gb, int side, int frames)
{
    heard_t heard = {0};
    bool high = false;
    for (int frame = 0; frame < frames; frame++) {
        run_frame(gb);
        for (uint32_t i = 0; i < gb->frame.sample_count; i++, heard.samples++) {
            int sample = gb->frame.samples[i][side];
            heard.rises += !high && sample > 0;
            high = sample > 0;
            heard.high_samples += high;
            heard.peak = (int)irr_max(heard.peak, abs(sample));
        }
    }
    return heard;
}

/* Waits for the filter to settle first. */
static heard_t hear_steady(gb_t *gb, int side)
{
    hear(gb, side, 10);
    return hear(gb, side, SECOND_FRAMES);
}

static int pitch_hz(heard_t heard)
{
    return heard.rises * GB_SAMPLE_RATE_HZ / heard.samples;
}

static void a_console_begins_silent_and_makes_samples_at_its_rate(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){0});
    heard_t heard = hear(gb, LEFT, SECOND_FRAMES);
    assert_int_equal(heard.peak, 0);
    int64_t expected = gb->console.time_ns * gb->frame.sample_rate_hz / IRR_SECOND;
    assert_in_range(heard.samples, expected - 1, expected + 1);
    rig_close(gb);
}

static void pulses_have_their_pitch_duty_and_side(void **state)
{
    (void)state;
    static const int eighths[] = {1, 2, 4, 6};
    for (int duty = 0; duty < 4; duty++) {
        int channel = duty % 2;
        gb_t *gb = with_panning((uint8_t)(0x10 << channel));
        play(gb, channel, 0, (uint8_t)(duty << 6), LOUD, PERIOD_1024_HZ);
        heard_t heard = hear_steady(gb, LEFT);
        assert_in_range(pitch_hz(heard), 1023, 1025);
        /* A converter's output falls as its input rises. */
        assert_int_equal((heard.high_samples * 16 / heard.samples + 1) / 2, 8 - eighths[duty]);
        assert_int_equal(hear(gb, RIGHT, 1).peak, 0);
        rig_close(gb);
    }
}

static void the_wave_plays_its_ram_at_three_levels(void **state)
{
    (void)state;
    int peaks[4];
    for (int level = 0; level < 4; level++) {
        gb_t *gb = with_panning(0x04);
        play(gb, GB_WAVE, 0x80, 0, (uint8_t)(level << 5), PERIOD_1024_HZ);
        heard_t heard = hear_steady(gb, RIGHT);
        peaks[level] = heard.peak;
        assert_in_range(pitch_hz(heard), level ? 511 : 0, level ? 513 : 0);
        rig_close(gb);
    }
    assert_int_equal(peaks[0], 0);
    assert_int_equal((peaks[2] * 30 / peaks[1] + 1) / 2, 7);
    assert_int_equal((peaks[3] * 30 / peaks[1] + 1) / 2, 3);
}

static void noise_repeats_after_127_or_32767_steps(void **state)
{
    (void)state;
    enum {
        STEP_CYCLES = 2,
        SHORT = 0x08,
        WINDOW = 64
    };
    for (int is_short = 0; is_short <= 1; is_short++) {
        gb_t *gb = with_panning(0xFF);
        play(gb, GB_NOISE, 0, 0, LOUD, is_short ? SHORT : 0);
        uint64_t first = 0, latest = 0;
        int steps = -2 * WINDOW;
        do {
            run_cycles(gb, STEP_CYCLES);
            latest = latest << 1 | peek(gb, GB_PCM34) >> 7;
            first = ++steps == 0 ? latest : first;
        } while (steps <= 0 || latest != first);
        assert_int_equal(steps, is_short ? 127 : 32767);
        rig_close(gb);
    }
}

/* In steps of 1/256 s, to within one. */
static void assert_plays_for(gb_t *gb, int channel, int64_t steps)
{
    run_cycles(gb, (steps - 1) * RIG_SECOND_CYCLES / 256);
    assert_true(peek(gb, GB_NR52) & 1 << channel);
    run_cycles(gb, 2 * RIG_SECOND_CYCLES / 256);
    assert_false(peek(gb, GB_NR52) & 1 << channel);
    rig_close(gb);
}

static void a_length_or_a_rising_sweep_ends_a_note(void **state)
{
    (void)state;
    for (int channel = 0; channel < GB_CHANNEL_COUNT; channel++) {
        gb_t *gb = with_panning(0xFF);
        play(gb, channel, 0x80, 24, LOUD, LENGTH_ON << 8);
        assert_plays_for(gb, channel, (channel == GB_WAVE ? 256 : 64) - 24);
    }
    /* 512 grows by half every 7/128 s. After three times, the next would be too high. */
    gb_t *gb = with_panning(0xFF);
    play(gb, GB_PULSE_1, 0x71, 0, LOUD, 512);
    assert_plays_for(gb, GB_PULSE_1, 3 * 7 * 2 - 1);
}

static void an_envelope_fades_a_note(void **state)
{
    (void)state;
    gb_t *gb = with_panning(0xFF);
    play(gb, GB_PULSE_2, 0, HALF_DUTY, LOUD | 4, PERIOD_1024_HZ); /* a step in 1/16 s */
    hear(gb, LEFT, 28);
    int half_peak = hear(gb, LEFT, 1).peak;
    assert_in_range(half_peak, 7 * 8 * 128 / 4, 9 * 8 * 128 / 4);
    hear(gb, LEFT, 45);
    assert_int_equal(hear(gb, LEFT, 1).peak, 0);
    rig_close(gb);
}

static void four_channels_together_leave_room_for_twice_the_jump(void **state)
{
    (void)state;
    gb_t *gb = with_panning(0xFF);
    hear(gb, LEFT, 10);
    for (int channel = 0; channel < GB_CHANNEL_COUNT; channel++) { /* all at their highest level */
        play(gb, channel, channel == GB_WAVE ? 0x80 : 0, 0, 0x08, 0);
    }
    heard_t heard = hear(gb, LEFT, 1);
    assert_in_range(heard.peak, 14000, INT16_MAX / 2);
    assert_int_equal(heard.high_samples, heard.samples);
    rig_close(gb);
}

static void switching_off_clears_the_registers_but_not_the_wave(void **state)
{
    (void)state;
    gb_t *gb = with_panning(0xFF);
    play(gb, GB_PULSE_1, 0x12, HALF_DUTY, LOUD, 0);
    poke(gb, GB_NR52, 0);
    poke(gb, GB_NR50, 0x77);
    assert_int_equal(peek(gb, GB_NR10), 0x80);
    assert_int_equal(peek(gb, GB_NR50), 0x00);
    assert_int_equal(peek(gb, GB_NR52), 0x70);
    assert_int_equal(peek(gb, GB_WAVE_RAM_AT), 0xFF);
    rig_close(gb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_console_begins_silent_and_makes_samples_at_its_rate),
        cmocka_unit_test(pulses_have_their_pitch_duty_and_side),
        cmocka_unit_test(the_wave_plays_its_ram_at_three_levels),
        cmocka_unit_test(noise_repeats_after_127_or_32767_steps),
        cmocka_unit_test(a_length_or_a_rising_sweep_ends_a_note),
        cmocka_unit_test(an_envelope_fades_a_note),
        cmocka_unit_test(four_channels_together_leave_room_for_twice_the_jump),
        cmocka_unit_test(switching_off_clears_the_registers_but_not_the_wave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
