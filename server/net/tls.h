/* The relay's TLS: its certificate, and how many handshakes it takes on. Debian's libwebsockets is
 * built on OpenSSL, so mbedTLS ends TLS in front of it; see tls_tunnel.h. */
#pragma once

#include "server/base/list.h"
#include "server/base/rate.h"
#include "server/base/runtime.h"
#include "server/net/tls_identity.h"

#include <mbedtls/entropy.h>

typedef struct {
    runtime_t *runtime;
    mbedtls_entropy_context entropy;
    mbedtls_ctr_drbg_context random;
    tls_identity_t *identity; /* for new connections */
    rate_t handshakes, over_limit_handshakes;
    list_t released_tunnels; /* those that have outlived their connections, by deadline */
    bool is_stopped;         /* a tunnel is now closed as soon as it is released */
} tls_t;

/* Sets `*tls`, to NULL if the settings ask for no TLS. Returns false, having said what failed. */
bool tls_start(runtime_t *runtime, tls_t **tls);
/* Reads the files again. A bad pair is logged, and the old one stays in use. `tls` may be NULL. */
void tls_reload(const runtime_t *runtime, tls_t *tls);
/* Call after the loop has ended. `tls` may be NULL. */
void tls_free(tls_t *tls);

/* How long new clients must wait for --handshake-rate; 0 if one may come now. */
int64_t tls_wait_ns(const tls_t *tls);
/* Counts a handshake, or returns false if the client is to be dropped without one. Addresses that
 * are over a limit do not use up --handshake-rate. They share a small rate of their own, so that
 * a few of them can be told why they are refused. */
bool tls_allow_handshake(tls_t *tls, bool is_over_limit);
