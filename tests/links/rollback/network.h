/* Rollback engines behind a simulated relay, on a simulated clock. */
#pragma once

#include "irrelay.h"
#include "tests/support/test.h"

typedef struct letter letter_t;

typedef struct {
    int64_t from_ns, until_ns;
    bool silent; /* the process is frozen, instead of paused by its user */
} network_pause_t;

typedef struct network network_t;

typedef struct {
    /* Set by the test. */
    int64_t joins_ns;
    network_pause_t pause;
    int64_t refuses_until_ns; /* sending fails until then */

    irrelay_rollback_t *engine;
    const irrelay_rollback_status_t *status;
    letter_t *first, *last; /* on their way to this seat */
    int64_t next_ns, busy_until_ns, uplink_ns, downlink_ns;
} network_seat_t;

struct network {
    /* Set by the test. Round trips are from seat to seat. */
    rng_t rng;
    int64_t round_trip_ns, jitter_ns;
    int64_t frame_cost_ns; /* what emulating a frame takes */
    network_seat_t seats[IRRELAY_MAX_SEATS];

    int64_t now_ns;
    uint64_t messages, bytes;
};

/* Makes the engine of `config->seat`, whose `send` must call network_send(). */
irrelay_rollback_t *network_join(network_t *network, const irrelay_rollback_config_t *config);
int network_send(network_t *network, int from, const void *data, size_t size);
void network_run(network_t *network, int64_t until_ns);
/* Frees the engines, which commits what is left. */
void network_close(network_t *network);
