#include "tests/models/cancelling.h"

#include <string.h>

#define SIDES 2
#define EARLY_LIMIT_NS (3 * IRR_SECOND)
#define LIMIT_NS (70 * IRR_SECOND)
/* Long enough for the last sentences to cross, and for the input to be given back. */
#define AFTERMATH_NS (600 * IRR_MS)

typedef enum {
    HOLDS_INPUT, /* and pauses and rewinds */
    PAUSES,
    CANNOT_PAUSE,
    KINDS,
} kind_t;

typedef struct {
    const cancelling_t *exchange;
    kind_t kinds[SIDES];
    int side;        /* that cancels */
    int64_t time_ns; /* when */
} trial_t;

static simulation_t *start(const trial_t *trial)
{
    static const uint32_t abilities[KINDS] = {IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
                                              IRRELAY_CAN_PAUSE};
    simulation_config_t config = trial->exchange->set_up();
    config.round_trip_ns = CANCELLING_ROUND_TRIP_NS;
    for (int side = 0; side < SIDES; side++) {
        config.stations[side].abilities = abilities[trial->kinds[side]];
        config.stations[side].can_hold_input = trial->kinds[side] == HOLDS_INPUT;
    }
    return simulation_new(&config);
}

static model_t *model_of(const simulation_t *simulation, int side)
{
    return simulation->stations[side].config.model;
}

static void expect(const trial_t *trial, const simulation_t *simulation, bool holds,
                   const char *what)
{
    if (!holds) {
        fail_msg("%s: kinds %d and %d, side %d at %.1f ms, outcomes %d and %d.\n"
                 "A was told:\n%sB was told:\n%s",
                 what, trial->kinds[0], trial->kinds[1], trial->side,
                 (double)trial->time_ns / IRR_MS, model_of(simulation, 0)->outcome,
                 model_of(simulation, 1)->outcome, simulation->stations[0].said,
                 simulation->stations[1].said);
    }
}

/* An exchange that has not got as far as being ready may wait for a player without limit. */
static bool is_worth_waiting_for(const simulation_t *simulation, int side)
{
    const station_t *station = &simulation->stations[side];
    const irr_driver_t *driver = station->driver;
    if (irr_driver_is_ready(driver) || irr_driver_is_finishing(driver) ||
        irr_driver_pace(driver) == IRR_PACE_PAUSED) {
        return true;
    }
    return (station->began == 0 || irr_driver_exchanging(driver)) &&
           simulation->now_ns < EARLY_LIMIT_NS;
}

static void run_out(const trial_t *trial, simulation_t *simulation)
{
    while (is_worth_waiting_for(simulation, 0) || is_worth_waiting_for(simulation, 1)) {
        expect(trial, simulation, simulation->now_ns < LIMIT_NS, "the exchange does not end");
        simulation_wait(simulation, CANCELLING_ROUND_TRIP_NS);
    }
    simulation_wait(simulation, AFTERMATH_NS);
    for (int side = 0; side < SIDES; side++) {
        const irr_driver_t *driver = simulation->stations[side].driver;
        expect(trial, simulation,
               irr_driver_pace(driver) == IRR_PACE_NORMAL && !irr_driver_holds_input(driver),
               "a console is still held");
    }
}

static bool is_one_sided(const trial_t *trial)
{
    return trial->exchange->has_committed(0) != trial->exchange->has_committed(1);
}

static void expect_truth(const trial_t *trial, const simulation_t *simulation)
{
    const cancelling_t *exchange = trial->exchange;
    for (int side = 0; side < SIDES; side++) {
        const char *said = simulation->stations[side].said;
        expect(trial, simulation,
               (strstr(said, exchange->success[side]) != NULL) == exchange->has_committed(side),
               "a player is misled about their own game");
        expect(trial, simulation,
               (strstr(said, exchange->one_sided) != NULL) == is_one_sided(trial),
               "a player is misled about the other's game");
    }
}

/* From the start of the exchange until a little after its end, undisturbed, on the clock of the
 * console that is to cancel or on the wall's. */
static void find_span(const trial_t *trial, bool on_wall, int64_t *from_ns, int64_t *until_ns)
{
    simulation_t *simulation = start(trial);
    const station_t *station = &simulation->stations[trial->side];
    assert_true(simulation_run(simulation, LIMIT_NS));
    assert_true(trial->exchange->has_committed(0) && trial->exchange->has_committed(1));
    *from_ns = station->began_ns;
    *until_ns = on_wall ? simulation->now_ns : model_of(simulation, trial->side)->now_ns;
    simulation_free(simulation);
}

/* Returns the span of the times at which `try` left one side alone. */
static int64_t sweep(trial_t trial, bool on_wall, int64_t step_ns,
                     bool (*try)(const trial_t *trial, unsigned number))
{
    int64_t from_ns;
    int64_t until_ns;
    int64_t first_ns = IRR_NEVER;
    int64_t last_ns = 0;
    find_span(&trial, on_wall, &from_ns, &until_ns);
    /* Each kind of partner sees other moments. */
    unsigned number = trial.kinds[!trial.side];
    for (trial.time_ns = from_ns + step_ns * number / KINDS; trial.time_ns < until_ns;
         trial.time_ns += step_ns) {
        if (try(&trial, number++)) {
            first_ns = irr_min(first_ns, trial.time_ns);
            last_ns = trial.time_ns;
        }
    }
    return irr_max(last_ns - first_ns, 0);
}

static trial_t trial_numbered(const cancelling_t *exchange, int number)
{
    return (trial_t){exchange, {number % KINDS, number / KINDS % KINDS}, number / KINDS / KINDS};
}

static bool press_b(const trial_t *trial, unsigned number)
{
    simulation_t *simulation = start(trial);
    model_t *model = model_of(simulation, trial->side);
    model->b_down_ns = trial->time_ns;
    model->b_up_ns = trial->time_ns + (number % 2 ? 1 : 12) * STATION_VIDEO_FRAME_NS;
    run_out(trial, simulation);
    kind_t kind = trial->kinds[trial->side];
    bool is_excused = model->was_cancelled_invisibly && kind != HOLDS_INPUT;
    bool splits = !is_excused && is_one_sided(trial);
    expect(trial, simulation, !splits || kind == CANNOT_PAUSE, "one side has committed alone");
    if (!is_excused) {
        expect_truth(trial, simulation);
    }
    simulation_free(simulation);
    return splits;
}

/* With the B button: held, and tapped for one video frame. */
static void cancel_by_key_at_every_step(const cancelling_t *exchange)
{
    for (int number = 0; number < SIDES * KINDS * KINDS; number++) {
        int64_t window_ns =
            sweep(trial_numbered(exchange, number), false, exchange->step_ns, press_b);
        assert_in_range(window_ns, 0, exchange->window_ns);
    }
}

static bool quit(const trial_t *trial, unsigned number)
{
    (void)number;
    simulation_t *simulation = start(trial);
    simulation_wait(simulation, trial->time_ns);
    irr_driver_withdraw(simulation->stations[trial->side].driver, "One player quit.");
    run_out(trial, simulation);
    expect(trial, simulation, !is_one_sided(trial), "one side has committed alone");
    expect_truth(trial, simulation);
    simulation_free(simulation);
    return false;
}

/* A quit or a reset acts on whole messages, which are further apart than transactions. */
#define COARSE_STEPS 4

/* As a host does whose user quits: it withdraws, and runs on until the exchange is over. */
static void quit_at_every_step(const cancelling_t *exchange)
{
    for (int number = 0; number < SIDES * KINDS * KINDS; number++) {
        sweep(trial_numbered(exchange, number), true, COARSE_STEPS * exchange->step_ns, quit);
    }
}

static bool reset(const trial_t *trial, unsigned number)
{
    (void)number;
    simulation_t *simulation = start(trial);
    const station_t *station = &simulation->stations[trial->side];
    model_t *model = model_of(simulation, trial->side);
    simulation_wait(simulation, trial->time_ns);
    if (model->outcome == MODEL_RUNNING) {
        model->outcome = MODEL_FAILED;
        model->led = false;
    }
    run_out(trial, simulation);
    /* A last message that the console does not acknowledge is sent whether it listens or not. */
    bool is_unnoticed = station->committed > 0 && !trial->exchange->has_committed(trial->side);
    if (!is_unnoticed && !trial->exchange->has_committed(trial->side)) {
        expect_truth(trial, simulation);
    }
    simulation_free(simulation);
    return is_unnoticed;
}

/* The console is reset or switched off without warning. One side may then commit alone. */
static void reset_at_every_step(const cancelling_t *exchange)
{
    for (int number = 0; number < SIDES * KINDS * KINDS; number++) {
        trial_t trial = trial_numbered(exchange, number);
        if (trial.kinds[trial.side] != HOLDS_INPUT) {
            int64_t unnoticed_ns = sweep(trial, true, COARSE_STEPS * exchange->step_ns, reset);
            assert_in_range(unnoticed_ns, 0, 3 * CANCELLING_ROUND_TRIP_NS);
        }
    }
}

static void (*sweep_all)(cancelling_sweep_t *sweep);

static void a_key_at_any_step_leaves_both_or_neither(void **state)
{
    (void)state;
    sweep_all(cancel_by_key_at_every_step);
}

static void a_quit_at_any_step_leaves_both_or_neither(void **state)
{
    (void)state;
    sweep_all(quit_at_every_step);
}

static void a_reset_at_any_step_is_reported_truly(void **state)
{
    (void)state;
    sweep_all(reset_at_every_step);
}

int cancelling_run_tests(void (*for_each_exchange)(cancelling_sweep_t *sweep))
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_key_at_any_step_leaves_both_or_neither),
        cmocka_unit_test(a_quit_at_any_step_leaves_both_or_neither),
        cmocka_unit_test(a_reset_at_any_step_is_reported_truly),
    };
    sweep_all = for_each_exchange;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
