/* The relay's TLS: its certificate, and how many handshakes it takes on. Debian's libwebsockets is
 * built on OpenSSL, so mbedTLS ends TLS in front of it; see tls_tunnel.h. */
#pragma once

#include "server/base/rate.h"
#include "server/server.h"
#include "server/net/tls_identity.h"

#include <mbedtls/entropy.h>

typedef struct tls {
    mbedtls_entropy_context entropy;
    mbedtls_ctr_drbg_context random;
    tls_identity_t *identity; /* for new connections */
    rate_t handshakes, courtesies;
} tls_t;

/* Sets the server's `tls` if the settings ask for it. Returns false, having said what failed. */
bool tls_start(server_t *server);
/* Reads the files again. A bad pair is logged, and the old one stays in use. */
void tls_reload(server_t *server);
/* After the loop has ended. */
void tls_free(server_t *server);

/* How long newcomers must wait for --handshake-rate; 0 if one may come now. */
int64_t tls_wait_ns(const server_t *server);
/* Books a handshake, or returns false if it is not worth one. An address that is over a limit has
 * no share in --handshake-rate: a few such get a handshake, so that they can be told why. */
bool tls_book_handshake(server_t *server, bool is_over_limit);
