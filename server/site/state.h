/* What the answers to HTTP requests draw on. */
#pragma once

#include "server/net/connection.h"
#include "server/net/tls.h"
#include "server/room/room.h"

typedef struct {
    runtime_t *runtime;
    const connections_t *connections;
    const rooms_t *rooms;
    const tls_t *tls; /* NULL without TLS */
    bool is_on_loopback;
    int64_t uploads; /* requests with a body that are under way */
} site_t;
