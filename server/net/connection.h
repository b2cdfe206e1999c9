/* A socket in libwebsockets' hands: HTTP at first, and perhaps a WebSocket later. */
#pragma once

#include "proto/wire/assembler.h"
#include "server/net/peers.h"

struct connection {
    server_t *server;
    struct lws *wsi;
    struct tunnel *tunnel; /* NULL without TLS */
    peer_t *peer;
    member_t *member; /* from its HELLO until it begins to close */
    struct http_exchange *http;
    list_t node; /* in the server's `unjoined` or `closing`, or neither */
    int64_t deadline_ns;
    const char *over_limit; /* it is kept only to be told this */
    bool is_websocket, is_forwarded, is_closing;
    irr_assembler_t assembler;
    traffic_t traffic;
    int close_error;
    char close_reason[IRR_MAX_CLOSE_REASON + 1];
    char room[IRR_MAX_ROOM_NAME + 1]; /* from the path; empty for /new */
};

bool connections_start(server_t *server);
/* Call once from the loop, and again after it has ended. */
void connections_stop(server_t *server);

/* NULL if the address is so far over its limits that it gets no answer. */
connection_t *connection_new(server_t *server, const struct sockaddr_storage *address);
/* Frees a connection that has no socket. */
void connection_free(connection_t *connection);
/* Takes the socket. If that fails, the socket is closed and the connection freed. */
void connection_adopt(connection_t *connection, int socket);
/* Gives a connection that has not joined the time for a handshake, afresh. */
void connection_extend(connection_t *connection);

/* Writes finished WebSocket frames. Returns false if the socket is still busy with earlier ones;
 * the member is flushed again when it is not. */
bool connection_write(connection_t *connection, const uint8_t *frames, size_t size);

/* Closes it before the loop sleeps, with the code for `error`. Its member must have let go. */
IRR_PRINTF(3, 4)
void connection_close(connection_t *connection, int error, const char *format, ...);
void connections_close_due(server_t *server);
/* Closes the connections that have not joined and whose time is up by `now_ns`. */
void connections_dismiss_unjoined(server_t *server, int64_t now_ns, int error, const char *reason);
