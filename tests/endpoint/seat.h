/* A game behind an endpoint in the simulated world, as any of the three kinds of console. */
#pragma once

#include "client/bridges/reflex_console.h"
#include "proto/signal/light.h"
#include "proto/stand_in/reflex.h"
#include "tests/endpoint/game.h"
#include "tests/endpoint/world.h"

typedef enum {
    CONSOLE_OF_PLAYER,  /* irrelay-play's, which asks for the light */
    CONSOLE_OF_BRIDGE,  /* it runs by itself beside a reflex machine, and can only pause */
    CONSOLE_OF_EXAMPLE, /* client/examples/emulator.c, which is told of the light */
} seat_kind_t;

typedef struct {
    seat_kind_t kind;
    const char *rom;   /* in the build's folder of ROMs */
    const char *title; /* for its header; NULL leaves it unknown */
    const void *save;
    size_t save_bytes;
    irrelay_link_t link;
    bool trusts;
    int64_t patience_ns;
} seat_config_t;

typedef struct {
    game_t game; /* first, so that the endpoint's calls find both */
    world_line_t *line;
    irrelay_endpoint_t *endpoint;
    const irrelay_endpoint_status_t *status;
    char said[8192];       /* a line for each sentence */
    unsigned trust_topics; /* how many of them were about trust */

    /* A bridge's. */
    bridge_t bridge;
    reflex_console_t reflex_console;
    irr_reflex_t reflex;
    irr_light_t light;
    void *state;
    bool has_input;
    unsigned led_edges;
    int64_t slowness;   /* it runs this many times slower than real time during an exchange */
    int64_t stepped_ns; /* on the wall's clock */
    int64_t offset_ns;  /* the machine's time less the console's */
} seat_t;

seat_t *seat_open(world_line_t *line, const seat_config_t *config);
void seat_close(seat_t *seat);
bool seat_has_heard(const seat_t *seat, const char *words);
