/* Holds a WebSocket to --message-rate and --byte-rate. Each function that returns a bool charges
 * for some traffic, and says whether the client is still within both. */
#pragma once

#include "server/net/connection.h"

/* Call when the WebSocket has opened. */
void meter_start(connection_t *connection, int64_t now_ns);
/* Call when it begins to close. */
void meter_stop(connection_t *connection);

/* A piece of a message. Only the last one counts as a message. */
bool meter_allows_piece(connection_t *connection, size_t size, bool is_last, int64_t now_ns);
bool meter_allows_pong(connection_t *connection, size_t size, int64_t now_ns);
/* libwebsockets reports neither pings nor empty pongs. This charges for all that it has read and
 * not reported, which takes two system calls. Do not call it while frames are being delivered. */
bool meter_allows_unreported(connection_t *connection, int64_t now_ns);
