/* One client's TLS. A tunnel stands between the client's socket and a socket pair, whose other end
 * libwebsockets takes for the client. It reads from either side only while the other keeps up, so
 * a stalled reader looks to the relay just as it would without TLS. */
#pragma once

#include "server/server.h"

typedef struct tunnel tunnel_t;

/* Takes both sockets, also if it fails and returns NULL. `address` is for the log. */
tunnel_t *tunnel_new(server_t *server, int client_socket, int relay_socket, const char *address);
/* The other end of the pair is closed. The tunnel passes on what is left, sends close_notify and
 * frees itself. Until now it has no deadline: that of its connection covers the handshake. */
void tunnel_release(tunnel_t *tunnel);
/* Gives up on the released tunnels whose clients have had their time by `now_ns`. */
void tunnels_expire(server_t *server, int64_t now_ns);
