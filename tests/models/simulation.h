/* Two stations, a referee and a bad network between them, on a simulated clock. */
#pragma once

#include "proto/protocols/protocol.h"
#include "proto/stand_in/envelope.h"
#include "proto/stand_in/referee.h"
#include "tests/models/station.h"
#include "tests/support/test.h"

typedef struct {
    const irr_protocol_t *protocol;
    station_config_t stations[2];
    /* From one station to the other and back. A quarter of each falls on each hop. */
    int64_t round_trip_ns, jitter_ns;
    uint64_t seed;
    /* Counts messages on all four hops from 1, as they set out. This one is lost, with all that is
     * on its station's line and all that follows. Everyone learns of it after `notice_ns`. */
    unsigned cut_at;
    int64_t notice_ns;
    /* May change a message of the protocol's on its way from `side` to the referee, or, with
     * `past_referee`, on its way from the referee to `side`. Returns its new size. */
    size_t (*tamper)(void *user, int side, uint8_t *message, size_t size);
    bool past_referee;
    void *user;
} simulation_config_t;

typedef struct simulation simulation_t;

typedef struct {
    simulation_t *simulation;
    int side;
    delay_line_t up, down;
    bool cut;
} simulated_line_t;

struct simulation {
    simulation_config_t config;
    station_t stations[2];
    simulated_line_t lines[2];
    irr_referee_t *referee; /* NULL once the cut is noticed */
    rng_t rng;
    int64_t now_ns, noticed_at_ns;
    unsigned messages;
    char shown[16384]; /* the watchers' units, a line of JSON each; cut when full */
};

simulation_t *simulation_new(const simulation_config_t *config);
void simulation_free(simulation_t *simulation);
/* Runs until both stations are done, which gives true, or for `duration_ns`. To try again in the
 * same room, set the models up afresh, with `wake_ns` no earlier than their `now_ns`. */
bool simulation_run(simulation_t *simulation, int64_t duration_ns);
/* A new simulation, run until both stations are done. Fails the test if they hang. */
simulation_t *simulation_complete(const simulation_config_t *config);
/* Lets that much time pass, as a player does who reads an error. */
void simulation_wait(simulation_t *simulation, int64_t duration_ns);
/* Begins the link afresh, as after a cut. */
void simulation_relink(simulation_t *simulation);
/* The last exchange, from its first edge on either side to the later commit. */
int64_t simulation_exchange_ns(const simulation_t *simulation);

/* A `tamper` that damages some messages at random. Its `user` is an rng_t. */
size_t simulation_scramble(void *user, int side, uint8_t *message, size_t size);
/* For `said` and `shown`. */
void assert_contains(const char *text, const char *part);
