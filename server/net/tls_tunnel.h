/* One client's TLS. A tunnel stands between the client's socket and a socket pair, whose other end
 * libwebsockets takes for the client. It reads from either side only while the other keeps up, so
 * a stalled reader looks to the relay just as it would without TLS. Crossing the pair costs
 * more than the cryptography does, so ordinary messages go round it in both directions. */
#pragma once

#include "server/net/tls.h"

typedef struct tunnel tunnel_t;

/* Takes both sockets, also if it fails and returns NULL. `address` is for the log. */
tunnel_t *tunnel_new(tls_t *tls, int client_socket, int relay_socket, const char *address);
/* Sends whole WebSocket frames without the detour through the pair, which would cost two system
 * calls. libwebsockets must have nothing waiting. Returns false if the client is behind, and then
 * the frames must go through the pair after all. */
bool tunnel_write_directly(tunnel_t *tunnel, const uint8_t *frames, size_t size);

/* Sees decrypted bytes before they enter the pair, and returns how many of the first it has dealt
 * with itself. All earlier bytes are in the pair by then, since the tunnel reads no more before. */
typedef size_t tunnel_interceptor_t(void *user, uint8_t *plain, size_t size);
/* Call when the WebSocket opens. It has no effect for a client that sent frames without waiting for
 * that, because the interceptor could not tell where the next one begins. */
void tunnel_intercept(tunnel_t *tunnel, tunnel_interceptor_t *interceptor, void *user);
/* All that has gone to the pair or the interceptor. */
uint64_t tunnel_passed_bytes(const tunnel_t *tunnel);

/* The other end of the pair is closed. The tunnel passes on what is left, sends close_notify and
 * frees itself. Until now it has no deadline: that of its connection covers the handshake. */
void tunnel_release(tunnel_t *tunnel);
/* Closes the released tunnels whose deadlines have passed. `tls` may be NULL. */
void tunnels_expire(tls_t *tls, int64_t now_ns);
/* Closes every released tunnel, and each of the others when it is released. `tls` may be NULL. */
void tunnels_stop(tls_t *tls);
