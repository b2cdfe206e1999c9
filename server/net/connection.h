/* A socket that libwebsockets serves: HTTP at first, and perhaps a WebSocket later. This layer
 * knows nothing of rooms or pages. It calls the two handlers that it is given. */
#pragma once

#include "proto/wire/assembler.h"
#include "proto/wire/wire.h"
#include "server/net/frames.h"
#include "server/net/peers.h"

typedef struct connection connection_t;

/* What becomes of a WebSocket's messages. */
typedef struct {
    /* A message on a connection that has no owner. The handler gives it one, or closes it. */
    void (*first_message)(void *user, connection_t *connection, const irr_message_t *message);
    void (*message)(void *owner, const irr_message_t *message, int64_t now_ns);
    /* The client broke a rule. The owner must detach the connection and close it. */
    void (*violation)(void *owner, int error, const char *reason);
    /* The socket has taken what connection_write() was given earlier. */
    void (*writable)(void *owner);
    /* The connection has ended, and the owner must detach it. `has_left` is true if the client
     * closed it on purpose. */
    void (*lost)(void *owner, bool has_left);
} message_handler_t;

/* What becomes of HTTP requests. The results are those of a libwebsockets callback. */
typedef struct {
    /* A request with an Upgrade header, whose value is `protocol`. */
    int (*upgrade)(void *user, connection_t *connection, char *protocol);
    /* Any callback that this layer does not handle itself. */
    int (*event)(void *user, connection_t *connection, int reason, const void *in, size_t size);
    /* The connection is about to be freed. */
    void (*closed)(connection_t *connection);
} http_handler_t;

typedef struct {
    const message_handler_t *messages;
    void *messages_user;
    const http_handler_t *http;
    void *http_user;
} handlers_t;

/* All of the relay's connections. */
typedef struct {
    runtime_t *runtime;
    handlers_t handlers;
    peers_t peers;
    int64_t count;
    list_t unjoined;   /* those without an owner, by deadline */
    list_t closing;    /* those to close before the loop next sleeps */
    list_t stalled;    /* those to close when they have read what was sent, by deadline */
    list_t websockets; /* the open ones, in the order in which their rates are checked */
    struct lws_context *lws;
    struct lws_vhost *vhost;
} connections_t;

struct connection {
    connections_t *all;
    struct lws *wsi;
    struct tunnel *tunnel; /* NULL without TLS */
    peer_t *peer;
    void *owner;                /* its member, from its HELLO until it begins to close */
    struct http_exchange *http; /* the HTTP handler's */
    list_t node;                /* in `unjoined`, `closing` or `stalled`, or none */
    list_t websocket_node;
    int64_t deadline_ns;
    const char *over_limit; /* if set, it was accepted only to be sent this sentence */
    bool is_websocket, is_forwarded, has_made_request, is_closing;
    irr_assembler_t assembler;
    frames_t frames;        /* followed only under TLS */
    bool has_passed_frames; /* to libwebsockets, which may not have read them yet */
    traffic_t traffic;
    uint64_t metered_bytes; /* how much of all that has arrived is counted in `traffic` */
    bool has_failed;        /* libwebsockets is closing it for breaking RFC 6455 */
    int close_error;
    char close_reason[IRR_MAX_CLOSE_REASON + 1];
    char room[IRR_MAX_ROOM_NAME + 1]; /* from the path; empty for /new */
};

/* `connections` is zeroed. */
void connections_init(connections_t *connections, runtime_t *runtime, handlers_t handlers);
/* Starts libwebsockets. */
bool connections_start(connections_t *connections);
/* Call once from the loop, and again after it has ended. */
void connections_stop(connections_t *connections);

/* Call a few times a second: it enforces the deadlines and the rate of control frames. */
void connections_tick(connections_t *connections, int64_t now_ns);

/* NULL if the address is so far over its limits that it gets no answer. */
connection_t *connection_new(connections_t *connections, const struct sockaddr_storage *address);
/* Frees a connection that has no socket. */
void connection_free(connection_t *connection);
/* Takes the socket. If that fails, the socket is closed and the connection freed. */
void connection_adopt(connection_t *connection, int socket);

/* A connection without an owner is closed at its deadline. This sets it --handshake from now. */
void connection_renew_deadline(connection_t *connection);
/* Takes the deadline away, until it is renewed. */
void connection_clear_deadline(connection_t *connection);

/* Frees the buffer for a message that comes in pieces, unless it is in use. */
void connection_trim(connection_t *connection);

/* Writes finished WebSocket frames. Returns false if the socket is still busy with earlier ones,
 * and then the handler's `writable` is called when it is free. */
bool connection_write(connection_t *connection, const uint8_t *frames, size_t size);

/* Closes it before the loop next sleeps, with the code for `error`. It must have no owner. */
IRR_PRINTF(3, 4)
void connection_close(connection_t *connection, int error, const char *format, ...);
void connections_close_due(connections_t *connections);
/* Closes the connections without an owner whose deadline is `now_ns` or earlier. */
void connections_close_unjoined(connections_t *connections, int64_t now_ns, int error,
                                const char *reason);

/* For websocket.c: the socket has taken all that was written. */
void connection_writable(connection_t *connection);
/* For websocket.c: the client or libwebsockets is closing it, so nothing more may be written. */
void connection_ended(connection_t *connection, bool has_left);
