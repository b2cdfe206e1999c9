/* Waiting, for the commands that play a signal into a room. These return false if there is no
 * point in going on, having said why unless the user interrupted. */
#pragma once

#include "client/join/join.h"
#include "proto/signal/train.h"

bool sender_wait_until(const join_t *join, irrelay_client_t *client, int64_t time_ns);
/* Waits up to `wait_s` for another seat or a watcher. An empty room is no reason to stop. */
bool sender_find_listener(const join_t *join, irrelay_client_t *client, double wait_s);

/* A short signal that is made afresh for each repetition. */
typedef struct {
    void (*encode)(const void *user, irr_train_t *train);
    const void *user;
    irrelay_edge_t *edges; /* room for it */
    size_t capacity;
} sender_signal_t;

/* Sends the signal once, and again for as long as it is held. Each goes out whole, so an
 * interruption cannot leave half of one. */
bool sender_repeat(const join_t *join, irrelay_client_t *client, const sender_signal_t *signal,
                   double hold_s);
