/* What a connection does with libwebsockets' callbacks once it is a WebSocket. */
#pragma once

#include "server/net/connection.h"

/* Whether a request for this protocol asks for a version of WebSocket other than RFC 6455's, which
 * libwebsockets would accept. If so, it has been answered, and the connection is to be closed. */
bool websocket_refuse_version(connection_t *connection, const char *protocol);

void websocket_opened(connection_t *connection);
/* The result is that of a libwebsockets callback. */
int websocket_event(connection_t *connection, int reason, const void *in, size_t size);

/* Charges some of the WebSockets for their control frames, and others at the next call. */
void websockets_check_rates(connections_t *connections, int64_t now_ns);
