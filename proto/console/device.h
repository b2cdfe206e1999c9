/* What a bridge adds to its irrelay_console_t. Its console is across a wire, so it cannot ask for
 * the light at the moment when the game reads. The light has to be sent ahead. */
#pragma once

#include "proto/base/base.h"

typedef struct {
    void *user;
    /* Replays whole pulses at their times, which are the console's. Returns false if they do not
     * fit its queue. */
    bool (*replay)(void *user, const irrelay_edge_t *edges, size_t count);
    int64_t replay_lead_ns; /* how long they may take to reach the LED */
    /* Its times are those of the endpoint's own clock. */
    bool is_on_wall_clock;

    /* It has a reflex machine, and so can run a stand-in's steps. */
    bool has_reflexes;
    int64_t reaction_ns; /* the longest trip from its sensor to the endpoint and back to its LED */
} irr_device_t;
