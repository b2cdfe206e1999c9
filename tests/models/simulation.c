#include "tests/models/simulation.h"

#include "common/unit_json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SIDES 2
#define HOPS 4
#define HANG_NS (120 * IRR_SECOND)

static void cut(simulated_line_t *line)
{
    simulation_t *simulation = line->simulation;
    line->cut = true;
    delay_line_clear(&line->up);
    delay_line_clear(&line->down);
    simulation->noticed_at_ns = simulation->now_ns + simulation->config.notice_ns;
}

static void carry(simulated_line_t *line, delay_line_t *hop, const uint8_t *data, size_t size)
{
    simulation_t *simulation = line->simulation;
    const simulation_config_t *config = &simulation->config;
    if (++simulation->messages == config->cut_at) {
        cut(line);
    }
    if (line->cut) {
        return;
    }
    uint8_t copy[IRR_MAX_ENVELOPE_BYTES];
    memcpy(copy, data, size);
    if (config->tamper && data[0] == IRR_ENVELOPE_MESSAGE &&
        config->past_referee == (hop == &line->down)) {
        size = IRR_ENVELOPE_HEADER_BYTES + config->tamper(config->user, line->side,
                                                          copy + IRR_ENVELOPE_HEADER_BYTES,
                                                          size - IRR_ENVELOPE_HEADER_BYTES);
    }
    int64_t delay_ns = config->round_trip_ns + rng_between(&simulation->rng, 0, config->jitter_ns);
    delay_line_put(hop, simulation->now_ns + delay_ns / HOPS, copy, size);
}

static void send_up(void *user, const uint8_t *data, size_t size)
{
    simulated_line_t *line = user;
    carry(line, &line->up, data, size);
}

static void send_down(void *user, int side, const uint8_t *data, size_t size)
{
    simulated_line_t *line = &((simulation_t *)user)->lines[side];
    carry(line, &line->down, data, size);
}

static void show(void *user, const irr_unit_t *unit)
{
    simulation_t *simulation = user;
    char *json = unit_json(unit, IRRELAY_NO_SEAT);
    size_t used = strlen(simulation->shown);
    snprintf(simulation->shown + used, sizeof simulation->shown - used, "%s\n", json);
    free(json);
}

static void drop_link(simulation_t *simulation)
{
    irr_referee_free(simulation->referee);
    simulation->referee = NULL;
    simulation->noticed_at_ns = IRR_NEVER;
    for (int side = 0; side < SIDES; side++) {
        delay_line_clear(&simulation->lines[side].up);
        delay_line_clear(&simulation->lines[side].down);
    }
}

void simulation_relink(simulation_t *simulation)
{
    const simulation_config_t *config = &simulation->config;
    drop_link(simulation);
    simulation->referee = irr_referee_new(&(irr_referee_config_t){
        .stand_in = config->protocol->stand_in,
        .protocol = config->protocol->name,
        .abilities = {config->stations[0].abilities, config->stations[1].abilities},
        .seats = {0, 1},
        .send = send_down,
        .show = show,
        .user = simulation,
    });
    assert_non_null(simulation->referee);
    for (int side = 0; side < SIDES; side++) {
        simulation->lines[side].cut = false;
        assert_int_equal(irr_driver_link(simulation->stations[side].driver,
                                         config->protocol->stand_in,
                                         config->stations[!side].abilities),
                         0);
    }
}

simulation_t *simulation_new(const simulation_config_t *config)
{
    simulation_t *simulation = calloc(1, sizeof *simulation);
    if (!simulation) {
        abort();
    }
    simulation->config = *config;
    simulation->rng.state = config->seed;
    for (int side = 0; side < SIDES; side++) {
        simulated_line_t *line = &simulation->lines[side];
        *line = (simulated_line_t){.simulation = simulation, .side = side};
        station_init(&simulation->stations[side], &config->stations[side],
                     (station_sink_t){.send = send_up, .user = line});
    }
    simulation_relink(simulation);
    return simulation;
}

void simulation_free(simulation_t *simulation)
{
    drop_link(simulation);
    station_free(&simulation->stations[0]);
    station_free(&simulation->stations[1]);
    free(simulation);
}

static int64_t next_ns(const simulation_t *simulation)
{
    int64_t time_ns = simulation->noticed_at_ns;
    for (int side = 0; side < SIDES; side++) {
        time_ns = irr_min(time_ns, station_next_ns(&simulation->stations[side]));
        time_ns = irr_min(time_ns, delay_line_next_ns(&simulation->lines[side].up));
        time_ns = irr_min(time_ns, delay_line_next_ns(&simulation->lines[side].down));
    }
    return time_ns;
}

static void deliver(simulation_t *simulation, int side)
{
    simulated_line_t *line = &simulation->lines[side];
    uint8_t data[IRR_MAX_ENVELOPE_BYTES];
    if (delay_line_next_ns(&line->up) <= simulation->now_ns) {
        size_t size = delay_line_take(&line->up, data);
        irr_referee_receive(simulation->referee, simulation->now_ns, side, data, size);
    }
    if (delay_line_next_ns(&line->down) <= simulation->now_ns) {
        size_t size = delay_line_take(&line->down, data);
        irr_driver_receive(simulation->stations[side].driver, data, size);
    }
}

static void run_next(simulation_t *simulation, int64_t end_ns)
{
    station_t *stations = simulation->stations;
    simulation->now_ns = irr_min(next_ns(simulation), end_ns);
    station_advance(&stations[0], simulation->now_ns);
    station_advance(&stations[1], simulation->now_ns);
    deliver(simulation, 0);
    deliver(simulation, 1);
    if (simulation->noticed_at_ns <= simulation->now_ns) {
        drop_link(simulation);
        irr_driver_unlink(stations[0].driver);
        irr_driver_unlink(stations[1].driver);
    }
}

bool simulation_run(simulation_t *simulation, int64_t duration_ns)
{
    int64_t end_ns = simulation->now_ns + duration_ns;
    while (!station_is_done(&simulation->stations[0]) ||
           !station_is_done(&simulation->stations[1])) {
        if (simulation->now_ns == end_ns) {
            return false;
        }
        run_next(simulation, end_ns);
    }
    return true;
}

simulation_t *simulation_complete(const simulation_config_t *config)
{
    simulation_t *simulation = simulation_new(config);
    assert_true(simulation_run(simulation, HANG_NS));
    return simulation;
}

void simulation_wait(simulation_t *simulation, int64_t duration_ns)
{
    int64_t end_ns = simulation->now_ns + duration_ns;
    while (simulation->now_ns < end_ns) {
        run_next(simulation, end_ns);
    }
}

int64_t simulation_exchange_ns(const simulation_t *simulation)
{
    const station_t *stations = simulation->stations;
    return irr_max(stations[0].committed_ns, stations[1].committed_ns) -
           irr_min(stations[0].began_ns, stations[1].began_ns);
}

size_t simulation_scramble(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    rng_t *rng = user;
    if (rng_between(rng, 0, 3) == 0) {
        message[rng_between(rng, 0, irr_min((int64_t)size - 1, 12))] = (uint8_t)rng_next(rng);
    }
    return rng_between(rng, 0, 20) ? size : (size_t)rng_between(rng, 1, (int64_t)size);
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part)) {
        fail_msg("\"%s\" is not in:\n%s", part, text);
    }
}
