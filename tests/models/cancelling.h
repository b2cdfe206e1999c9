/* Has each player cancel at every step of an exchange, with each kind of console on either side,
 * and checks that both consoles commit or neither, and that both players are told which. */
#pragma once

#include "tests/models/simulation.h"

typedef struct {
    /* Makes two fresh models, of which side 0 starts the exchange. */
    simulation_config_t (*set_up)(void);
    /* Checks that the side's save is as before or has all that it should. Returns which. */
    bool (*has_committed)(int side);
    const char *success[2]; /* part of what each side is told if and only if it has committed */
    const char *one_sided;  /* part of what both are told if and only if one has committed alone */
    int64_t step_ns;        /* between presses; three kinds of partner shift it by a third each */
    /* For how long the B button of a console that cannot pause may split the two. */
    int64_t window_ns;
} cancelling_t;

#define CANCELLING_ROUND_TRIP_NS (100 * IRR_MS)

typedef void cancelling_sweep_t(const cancelling_t *exchange);

/* Runs the three tests, for a key, a quit and a reset, and returns the exit status. In each,
 * `for_each_exchange` is to call `sweep` with every exchange of its protocol. */
int cancelling_run_tests(void (*for_each_exchange)(cancelling_sweep_t *sweep));
