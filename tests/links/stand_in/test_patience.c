/* When a paused console stops waiting for its partner. */
#include "proto/links/stand_in/patience.h"
#include "tests/support/test.h"

#define LIMIT_NS (10 * IRR_SECOND)

/* Looks once a second, with a ping before each look if the line is up. Returns the seconds that
 * passed until the result was `wanted`, or -1 if that did not happen within an hour. */
static int seconds_until(irr_patience_result_t wanted, irr_wait_t wait, bool is_line_up)
{
    irr_patience_t patience = {.limit_ns = LIMIT_NS};
    for (int seconds = 0; seconds < 3600; seconds++) {
        wait.now_ns = seconds * IRR_SECOND;
        wait.pings += is_line_up;
        if (irr_patience_wait(&patience, &wait) == wanted) {
            return seconds;
        }
    }
    return -1;
}

static void before_being_ready_it_gives_up_at_the_limit(void **state)
{
    (void)state;
    assert_int_equal(seconds_until(IRR_PATIENCE_OVER, (irr_wait_t){0}, false), 10);
}

static void once_ready_it_asks_the_referee_first(void **state)
{
    (void)state;
    const irr_wait_t ready = {.has_said_ready = true};
    assert_int_equal(seconds_until(IRR_PATIENCE_WITHDRAW, ready, true), 10);
    assert_int_equal(seconds_until(IRR_PATIENCE_OVER, ready, true), 11);
    assert_int_equal(seconds_until(IRR_PATIENCE_OVER, ready, false), -1);
}

static void it_outlasts_a_partners_dropped_line(void **state)
{
    (void)state;
    const irr_wait_t offline = {.has_said_ready = true, .is_partner_offline = true};
    const irr_wait_t committed = {.has_said_ready = true, .is_committed = true};
    assert_in_range(seconds_until(IRR_PATIENCE_WITHDRAW, offline, true), 600, 610);
    assert_int_equal(seconds_until(IRR_PATIENCE_OVER, committed, true), 61);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(before_being_ready_it_gives_up_at_the_limit),
        cmocka_unit_test(once_ready_it_asks_the_referee_first),
        cmocka_unit_test(it_outlasts_a_partners_dropped_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
