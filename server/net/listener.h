/* The listening socket. It is ours, not libwebsockets', whose own listener may bind more widely
 * than it was told and spins when descriptors run out. */
#pragma once

#include "server/server.h"

/* Prints "listening on ...", or says why it cannot and returns false. */
bool listener_start(server_t *server);
void listener_stop(server_t *server);
