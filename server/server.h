/* The relay: what its parts share, and its life from start to stop. */
#pragma once

#include "proto/protocols/protocol.h"
#include "proto/wire/span.h"
#include "proto/wire/wire.h"
#include "server/base/list.h"
#include "server/base/metrics.h"
#include "server/base/settings.h"
#include "server/base/table.h"

#include <uv.h>

typedef struct connection connection_t; /* a socket */
typedef struct member member_t;         /* a seat, watcher or feeder; outlives its connections */
typedef struct room room_t;

typedef struct server {
    uv_loop_t *loop;
    const settings_t *settings;
    const irr_profile_t *profile;
    struct listener *listener;
    struct tls *tls; /* NULL without TLS */
    struct lws_context *lws;
    struct lws_vhost *vhost;
    bool loopback_only;
    uint8_t secret[32]; /* signs resume tokens */
    uint64_t start_ns, last_member_id;
    int64_t uploads; /* HTTP requests with a body that are under way */
    metrics_t metrics;
    size_t outboxes_bytes; /* the memory of all members' outboxes */

    table_t rooms_by_name, peers_by_address;
    list_t rooms;      /* the empty ones first */
    list_t idle_peers; /* those without a connection */
    list_t unjoined;   /* connections without a member, by deadline */
    list_t closing;    /* connections to close before the loop sleeps */
    list_t dirty;      /* members to write to, or to remove, before the loop sleeps */
    list_t tunnels;    /* TLS tunnels that have outlived their connections, by deadline */

    bool draining, stopping, is_stopped;
    int64_t deadline_ns; /* of draining or of stopping */
    uv_prepare_t flush;
    uv_timer_t tick;
    uv_signal_t signals[3];

    /* Scratch space, used within one call. */
    irr_span_buffer_t span;
    uint8_t body[IRR_MAX_WIRE_BYTES - IRR_MAX_WIRE_HEAD_BYTES];
} server_t;

/* The relay's clock, which stamps every message. */
static inline int64_t server_now(const server_t *server)
{
    return (int64_t)(uv_hrtime() - server->start_ns);
}

/* Readies a zeroed server, which does nothing yet. */
void server_init(server_t *server, uv_loop_t *loop, const settings_t *settings,
                 const irr_profile_t *profile);
/* Runs until a signal stops it, and returns the exit status. */
int server_run(const settings_t *settings, const irr_profile_t *profile);
