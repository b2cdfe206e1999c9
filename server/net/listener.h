/* The listening socket. The relay keeps its own, because libwebsockets' listener may bind to more
 * addresses than it was given, and uses a whole processor when descriptors run out. */
#pragma once

#include "server/net/connection.h"
#include "server/net/tls.h"

typedef struct listener listener_t;

/* Prints "listening on ...", or says why it cannot and returns NULL. `tls` may be NULL. */
listener_t *listener_start(connections_t *connections, tls_t *tls);
bool listener_is_on_loopback(const listener_t *listener);
/* Also frees it. `listener` may be NULL. */
void listener_stop(listener_t *listener);
