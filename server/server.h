/* The relay from start to stop. It joins the layers, each of which knows only those before it:
 * base/, net/ (connections), room/ (members and links) and site/ (HTTP). */
#pragma once

#include "server/net/listener.h"
#include "server/site/state.h"

typedef struct {
    runtime_t runtime;
    connections_t connections;
    listener_t *listener;
    tls_t *tls; /* NULL without TLS */
    rooms_t rooms;
    site_t site;

    bool is_stopping;
    int64_t deadline_ns; /* of draining or of stopping */
    uv_prepare_t flush;
    uv_timer_t tick;
    uv_signal_t signals[3];
} server_t;

/* Readies a zeroed server, which does nothing yet. */
void server_init(server_t *server, uv_loop_t *loop, const settings_t *settings,
                 const irr_profile_t *profile);
/* Runs until a signal stops it, and returns the exit status. */
int server_run(const settings_t *settings, const irr_profile_t *profile);
