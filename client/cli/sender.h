/* Waiting, for the commands that play a signal into a room. These return false if there is no
 * point in going on, having said why unless the user interrupted. */
#pragma once

#include "client/join/join.h"

bool sender_wait_until(const join_t *join, irrelay_client_t *client, int64_t time_ns);
/* Waits up to `wait_s` for another seat or a watcher. An empty room is no reason to stop. */
bool sender_find_listener(const join_t *join, irrelay_client_t *client, double wait_s);
