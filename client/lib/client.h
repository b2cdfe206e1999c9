/* What the endpoint's wrappers need of a client on libuv. */
#pragma once

#include "proto/client/core.h"

/* Does the network's work until there may be an event, or until `deadline_ns` on irrelay_now_ns().
 * If that has passed, it does what can be done at once. */
void client_wait(irrelay_client_t *client, int64_t deadline_ns);
