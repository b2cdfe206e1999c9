#include "proto/base/clock.h"
#include "tests/support/test.h"

#include <stdlib.h>

#define SEEDS 100
#define PING_NS (250 * IRR_MS)
#define QUIET_JITTER_NS (200 * IRR_US)

typedef struct {
    rng_t rng;
    int64_t now_ns, offset_ns, drift_ppm, delay_ns, out_jitter_ns, back_jitter_ns;
    irr_clock_t clock;
} line_t;

static int64_t distant(const line_t *line, int64_t time_ns)
{
    return time_ns + line->offset_ns + time_ns * line->drift_ppm / 1000000;
}

static void ping_for(line_t *line, int64_t span_ns)
{
    for (int64_t end_ns = line->now_ns + span_ns; line->now_ns < end_ns; line->now_ns += PING_NS) {
        int64_t there_ns =
            line->now_ns + line->delay_ns + rng_between(&line->rng, 0, line->out_jitter_ns);
        int64_t back_ns =
            there_ns + line->delay_ns + rng_between(&line->rng, 0, line->back_jitter_ns);
        irr_clock_sample(&line->clock, line->now_ns, distant(line, there_ns), back_ns);
    }
}

static int64_t offset_error(const line_t *line)
{
    int64_t truth_ns = distant(line, line->now_ns) - line->now_ns;
    return llabs(irr_clock_offset(&line->clock, line->now_ns) - truth_ns);
}

static line_t random_line(uint64_t seed)
{
    line_t line = {{seed}, .out_jitter_ns = QUIET_JITTER_NS, .back_jitter_ns = QUIET_JITTER_NS};
    line.offset_ns = rng_between(&line.rng, 0, 1000000 * IRR_SECOND);
    line.drift_ppm = rng_between(&line.rng, -160, 160);
    line.delay_ns = rng_between(&line.rng, IRR_MS, 100 * IRR_MS);
    return line;
}

/* Averaging the samples would be off by a quarter of the jitter, 10 ms. */
static void jitter_in_one_direction_moves_neither_offset_nor_drift(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        line_t line = random_line(seed);
        *(seed % 2 ? &line.out_jitter_ns : &line.back_jitter_ns) = 40 * IRR_MS;
        ping_for(&line, 300 * IRR_SECOND);
        const irr_clock_direction_t *quiet = seed % 2 ? &line.clock.back : &line.clock.out;
        assert_in_range(offset_error(&line), 0, 500 * IRR_US);
        assert_in_range(llabs(line.clock.drift_ppb - 1000 * line.drift_ppm), 0, 1000);
        assert_in_range(llabs(line.clock.round_trip_ns - 2 * line.delay_ns), 0, IRR_MS);
        assert_in_range(line.clock.jitter_ns, 25 * IRR_MS, 41 * IRR_MS);
        assert_in_range(quiet->jitter_ns, 0, 2 * QUIET_JITTER_NS);
    }
}

static void jitter_in_both_directions_is_survived(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        line_t line = random_line(seed);
        line.out_jitter_ns = line.back_jitter_ns = 40 * IRR_MS;
        ping_for(&line, 300 * IRR_SECOND);
        assert_in_range(offset_error(&line), 0, 3 * IRR_MS);
        assert_in_range(llabs(line.clock.drift_ppb - 1000 * line.drift_ppm), 0, 20000);
    }
}

static void the_jitter_follows_the_line_up_and_down(void **state)
{
    (void)state;
    line_t line = random_line(1);
    ping_for(&line, 60 * IRR_SECOND);
    assert_in_range(line.clock.jitter_ns, 0, IRR_MS);
    line.out_jitter_ns = 80 * IRR_MS;
    ping_for(&line, 5 * IRR_SECOND);
    assert_in_range(line.clock.out.jitter_ns, 50 * IRR_MS, 81 * IRR_MS);
    line.out_jitter_ns = QUIET_JITTER_NS;
    ping_for(&line, 10 * IRR_SECOND);
    assert_in_range(line.clock.jitter_ns, 0, IRR_MS);
}

static void a_clock_that_jumps_is_measured_afresh(void **state)
{
    (void)state;
    for (int64_t sign = -1; sign <= 1; sign += 2) {
        line_t line = random_line(2);
        ping_for(&line, 60 * IRR_SECOND);
        line.offset_ns += sign * 20 * IRR_SECOND;
        ping_for(&line, IRR_SECOND);
        assert_in_range(offset_error(&line), 0, IRR_MS);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jitter_in_one_direction_moves_neither_offset_nor_drift),
        cmocka_unit_test(jitter_in_both_directions_is_survived),
        cmocka_unit_test(the_jitter_follows_the_line_up_and_down),
        cmocka_unit_test(a_clock_that_jumps_is_measured_afresh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
