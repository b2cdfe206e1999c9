/* Real clients and endpoints, their lines and a small relay, all on one simulated clock. The relay
 * uses the real choice of links and their real relay halves, and can be made to lie. */
#pragma once

#include "proto/endpoint/endpoint.h"
#include "proto/links/relay_half.h"
#include "proto/wire/ledger.h"
#include "tests/support/test.h"

#define WORLD_URL "ws://relay.test/r/test"

typedef struct world world_t;
typedef struct packet packet_t;

typedef struct {
    packet_t *first, *last;
} packets_t;

/* One client's line to the relay. It belongs to the seat of the same number. */
typedef struct {
    world_t *world;
    int seat;
    irrelay_client_t *client;
    int64_t delay_ns; /* each way */
    int refusal;      /* while this is not 0, connecting fails with it */
    bool is_stalled;  /* nothing arrives, and neither end is told */
    unsigned attempts;

    /* Called at `next_ns` and after every message. It returns the next `next_ns`. */
    int64_t (*step)(void *user);
    void *user;
    int64_t next_ns;

    bool is_open;
    int64_t opens_ns; /* IRR_NEVER unless it is connecting */
    packets_t up, down;
} world_line_t;

typedef struct {
    bool is_taken, is_online;
    irr_endpoint_info_t info;
    irr_ledger_t ledger;
    irr_clock_t clock;
    uint64_t pings;
} world_seat_t;

struct world {
    int64_t now_ns;
    world_line_t lines[IRRELAY_MAX_SEATS];

    /* A test may set these. */
    void (*lie)(irr_room_state_t *room); /* changes the relay's choice */
    bool skips_guard;                    /* the referee takes every seat to be trusting */
    /* Sees each LINK payload on the way to the relay (`to` is IRRELAY_NO_SEAT) or to a seat. */
    void (*observe)(world_t *world, int from, int to, uint8_t channel, irr_reader_t payload);
    void *user;

    world_seat_t seats[IRRELAY_MAX_SEATS];
    irr_room_state_t room;
    const irr_link_t *link;
    void *half;
    irr_relay_host_t host;
    irr_endpoint_info_t infos_for_half[IRRELAY_MAX_SEATS];
    int64_t ping_ns;
    irr_span_buffer_t span;
};

/* world.c. Every line starts with this delay each way. */
world_t *world_new(int64_t delay_ns);
/* Close the endpoints and clients first. */
void world_free(world_t *world);
/* For an endpoint on this line. Set the line's `step` as well. */
irr_platform_t world_platform(world_line_t *line);
void world_run(world_t *world, int64_t span_ns);
/* The connection breaks, and what was on its way is lost. Both ends notice at once. */
void world_cut(world_line_t *line);
/* From the relay to a client. */
void world_deliver(world_line_t *line, const uint8_t *bytes, size_t size);

/* Runs until the condition holds, and fails the test if that takes longer than `limit_ns`. */
#define WORLD_AWAIT(world, condition, limit_ns)                          \
    for (int64_t end_ns = (world)->now_ns + (limit_ns); !(condition);) { \
        if ((world)->now_ns >= end_ns) {                                 \
            fail_msg("waited in vain for %s", #condition);               \
        }                                                                \
        world_run(world, IRR_MS);                                        \
    }

/* world_relay.c */
void world_relay_receive(world_t *world, int seat, const uint8_t *bytes, size_t size);
void world_relay_lose(world_t *world, int seat);
/* Takes the seat away, as when its grace period ends or the relay restarts. */
void world_relay_forget(world_t *world, int seat);
/* Pings the seats, and returns when to do so again. */
int64_t world_relay_ping(world_t *world);
