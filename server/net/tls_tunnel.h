/* One client's TLS. A tunnel stands between the client's socket and a socket pair, whose other end
 * libwebsockets takes for the client. It reads from either side only while the other keeps up, so
 * a stalled reader looks to the relay just as it would without TLS. */
#pragma once

#include "server/net/tls.h"

typedef struct tunnel tunnel_t;

/* Takes both sockets, also if it fails and returns NULL. `address` is for the log. */
tunnel_t *tunnel_new(tls_t *tls, int client_socket, int relay_socket, const char *address);
/* The other end of the pair is closed. The tunnel passes on what is left, sends close_notify and
 * frees itself. Until now it has no deadline: that of its connection covers the handshake. */
void tunnel_release(tunnel_t *tunnel);
/* Closes the released tunnels whose deadlines have passed. `tls` may be NULL. */
void tunnels_expire(tls_t *tls, int64_t now_ns);
/* Closes every released tunnel, and each of the others when it is released. `tls` may be NULL. */
void tunnels_stop(tls_t *tls);
