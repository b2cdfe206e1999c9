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

static void for_each_exchange(cancelling_sweep_t *sweep)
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

int main(void)
{
    return cancelling_run_tests(for_each_exchange);
}
