/* The reflex machine, step by step. The dongle's firmware is held to the same contract. */
#include "proto/stand_in/reflex.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static irr_reflex_t reflex;
static char history[512]; /* +T and -T for the LED, rTAG@T for a report, !T for a failure */

static void note_led(void *user, int64_t time_ns, bool on)
{
    (void)user;
    size_t used = strlen(history);
    snprintf(history + used, sizeof history - used, "%c%" PRId64 " ", on ? '+' : '-', time_ns);
}

static void note_report(void *user, const irr_step_report_t *report)
{
    (void)user;
    size_t used = strlen(history);
    if (report->failed) {
        snprintf(history + used, sizeof history - used, "!%" PRId64 " ", report->time_ns);
    } else {
        snprintf(history + used, sizeof history - used, "r%u.%u@%" PRId64 " ", report->generation,
                 report->tag, report->time_ns);
    }
}

static int set_up(void **state)
{
    (void)state;
    history[0] = '\0';
    irr_reflex_init(&reflex, (irr_reflex_sink_t){note_led, note_report, NULL});
    return 0;
}

#define PUT(...) assert_true(irr_reflex_put(&reflex, (irr_step_t){__VA_ARGS__}))

static void flash(int64_t time_ns, int64_t light_ns)
{
    irr_reflex_light(&reflex, time_ns, true);
    irr_reflex_light(&reflex, time_ns + light_ns, false);
}

static void assert_history(const char *expected)
{
    irr_reflex_advance(&reflex, IRR_SECOND);
    assert_string_equal(history, expected);
}

static void times_steps_from_each_other_and_from_their_arrival(void **state)
{
    (void)state;
    PUT(IRR_STEP_PULSE, .short_ns = 10, .ns = 30);
    PUT(IRR_STEP_ON, .ns = 5);
    PUT(IRR_STEP_OFF, .ns = 5);
    PUT(IRR_STEP_AT, .ns = 20);
    PUT(IRR_STEP_REPORT, 1);
    PUT(IRR_STEP_AT, .ns = 100);
    PUT(IRR_STEP_REPORT, 2);
    irr_reflex_advance(&reflex, 500);
    PUT(IRR_STEP_PULSE, .short_ns = 1, .ns = 1);
    assert_history("+0 -10 +30 -35 r0.1@40 r0.2@100 +500 -501 ");
}

static void waits_for_levels_and_for_pulses(void **state)
{
    (void)state;
    PUT(IRR_STEP_WAIT_DARK, .ns = 1);
    PUT(IRR_STEP_WAIT_LIGHT, .ns = IRR_NO_LIMIT);
    PUT(IRR_STEP_ON);
    PUT(IRR_STEP_WAIT_DARK, .ns = 50);
    PUT(IRR_STEP_OFF);
    PUT(IRR_STEP_WAIT_PULSES, .count = 2, .ns = 50);
    PUT(IRR_STEP_REPORT, 7);
    flash(1000, 20);
    flash(1050, 10);
    flash(1095, 10);
    assert_history("+1000 -1020 r0.7@1105 ");
}

static void halts_at_a_failure_until_it_is_cleared(void **state)
{
    (void)state;
    PUT(IRR_STEP_ON);
    PUT(IRR_STEP_WAIT_LIGHT, .ns = 40);
    PUT(IRR_STEP_REPORT, 1);
    irr_reflex_advance(&reflex, 100);
    PUT(IRR_STEP_REPORT, 2);
    irr_reflex_advance(&reflex, 200);
    PUT(IRR_STEP_CLEAR, 9);
    PUT(IRR_STEP_REPORT, 3);
    assert_history("+0 -40 !40 r9.3@200 ");
}

static void plays_on_a_pattern_that_began_before_the_wait(void **state)
{
    (void)state;
    flash(100, 5);
    PUT(IRR_STEP_INTERVAL, .short_ns = 90, .ns = IRR_NO_LIMIT);
    PUT(IRR_STEP_INTERVAL, .short_ns = 18, .ns = 22);
    PUT(IRR_STEP_WAIT_PATTERN);
    PUT(IRR_STEP_REPORT, 1);
    PUT(IRR_STEP_INTERVAL, .short_ns = 18, .ns = 22);
    PUT(IRR_STEP_WAIT_PATTERN, .ns = 100);
    flash(120, 5);
    flash(143, 5);
    flash(160, 5);
    assert_history("r0.1@120 !220 ");
}

static void echoes_a_byte_only_if_the_sum_is_right(void **state)
{
    for (uint8_t sum = 0xFC; sum <= 0xFD; sum++) {
        set_up(state);
        PUT(IRR_STEP_COUNT_BYTES, .short_ns = 100);
        flash(1000, 20); /* FF */
        flash(2000, 20); /* FD */
        flash(2200, 20);
        PUT(IRR_STEP_ECHO_SUM, sum, .count = 2, .short_ns = 25, .ns = 3000);
        PUT(IRR_STEP_REPORT, 1);
        assert_history(sum == 0xFC ? "+3050 -3075 +3250 -3275 r0.1@3950 " : "!2850 ");
    }
}

static void refuses_a_step_that_does_not_fit(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_MAX_STEPS; i++) {
        PUT(IRR_STEP_OFF, .ns = 1);
    }
    assert_false(irr_reflex_put(&reflex, (irr_step_t){IRR_STEP_OFF}));
    PUT(IRR_STEP_CLEAR);
    assert_int_equal(irr_reflex_next_ns(&reflex), IRR_NEVER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(times_steps_from_each_other_and_from_their_arrival, set_up),
        cmocka_unit_test_setup(waits_for_levels_and_for_pulses, set_up),
        cmocka_unit_test_setup(halts_at_a_failure_until_it_is_cleared, set_up),
        cmocka_unit_test_setup(plays_on_a_pattern_that_began_before_the_wait, set_up),
        cmocka_unit_test(echoes_a_byte_only_if_the_sum_is_right),
        cmocka_unit_test_setup(refuses_a_step_that_does_not_fit, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
