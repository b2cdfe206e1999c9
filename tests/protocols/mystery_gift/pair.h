/* KRIS and ETHAN, as console models with stand-ins, a referee and a simulated line between them. */
#pragma once

#include "tests/models/simulation.h"
#include "tests/protocols/mystery_gift/model.h"

#define PRESS_NS (200 * IRR_MS)

typedef enum {
    REWINDS,
    PAUSES,
    CANNOT_PAUSE,
    DONGLE,
    KINDS,
} kind_t;

typedef struct {
    gift_model_t games[2];
    simulation_config_t config;
    simulation_t *simulation;
} pair_t;

/* KRIS, on side 0, presses A. Change what you like before the first run. */
void pair_set_up(pair_t *pair, kind_t a, kind_t b, int round_trip_ms);
/* Makes the simulation if there is none; free it yourself. True if both games finished. */
bool pair_run(pair_t *pair);
/* Puts both players back on the gift screen, and has one press A. */
void pair_press_again(pair_t *pair, int presser);

const station_t *pair_station(const pair_t *pair, int side);
/* Whether the side saved the other's records. */
bool pair_got(const pair_t *pair, int side);
/* The error screens on both sides. */
int pair_errors(const pair_t *pair);

void assert_exchanges(pair_t *pair);
void assert_both_told(const pair_t *pair, const char *text);
