/* A gift, cancelled at every step. */
#include "tests/models/cancelling.h"
#include "tests/protocols/mystery_gift/pair.h"

static pair_t pair;

static simulation_config_t set_up(void)
{
    pair_set_up(&pair, CANNOT_PAUSE, CANNOT_PAUSE, 0);
    pair.games[0].dismiss_ns = pair.games[1].dismiss_ns = 0;
    return pair.config;
}

static bool has_committed(int side)
{
    if (!pair_got(&pair, side)) {
        assert_memory_equal(&pair.games[side].saved, &(gift_records_t){0}, sizeof(gift_records_t));
    }
    return pair_got(&pair, side);
}

static void for_each_exchange(void (*sweep)(const cancelling_t *exchange))
{
    sweep(&(cancelling_t){
        .set_up = set_up,
        .has_committed = has_committed,
        .success = {"Exchanged gifts", "Exchanged gifts"},
        .one_sided = "Only one of the two games",
        .step_ns = 50 * IRR_MS,
        .window_ns = CANCELLING_ROUND_TRIP_NS + 350 * IRR_MS,
    });
}

static void a_key_at_any_step_leaves_both_or_neither(void **state)
{
    (void)state;
    for_each_exchange(cancel_by_key_at_every_step);
}

static void a_quit_at_any_step_leaves_both_or_neither(void **state)
{
    (void)state;
    for_each_exchange(quit_at_every_step);
}

static void a_reset_at_any_step_is_reported_truly(void **state)
{
    (void)state;
    for_each_exchange(reset_at_every_step);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_key_at_any_step_leaves_both_or_neither),
        cmocka_unit_test(a_quit_at_any_step_leaves_both_or_neither),
        cmocka_unit_test(a_reset_at_any_step_is_reported_truly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
