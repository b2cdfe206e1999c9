#include "server/net/meter.h"

#include "server/net/socket.h"
#include "server/net/tls_tunnel.h"

#include <libwebsockets.h>

#define RATE_BURST_NS (4 * IRR_SECOND)
/* The least burst for a new connection, even if its address has used up its allowance. */
#define LEAST_BURST_NS (125 * IRR_MS)
#define CONTROL_HEAD_BYTES 6
/* Control frames count as one message for each this many bytes, since their number is unknown. A
 * piece of a message counts as at least this many bytes, or empty ones would be free. */
#define SMALL_FRAME_BYTES 32

/* All that has reached the socket from which libwebsockets reads. */
static uint64_t arrived_bytes(const connection_t *connection)
{
    return connection->tunnel ? tunnel_passed_bytes(connection->tunnel)
                              : socket_received_bytes(lws_get_socket_fd(connection->wsi));
}

void meter_start(connection_t *connection, int64_t now_ns)
{
    connection->metered_bytes = arrived_bytes(connection);
    traffic_inherit(&connection->traffic, &connection->peer->traffic,
                    now_ns + RATE_BURST_NS - LEAST_BURST_NS);
}

/* What it has used stays counted against its address. Otherwise a client could get a new burst by
 * reconnecting. */
void meter_stop(connection_t *connection)
{
    if (!connection->peer->is_trusted_proxy) {
        traffic_inherit(&connection->peer->traffic, &connection->traffic, IRR_NEVER);
    }
}

static bool allows(connection_t *connection, int64_t messages, int64_t bytes, int64_t now_ns)
{
    const settings_t *settings = connection->all->runtime->settings;
    return rate_allows(&connection->traffic.messages, now_ns,
                       IRR_SECOND * messages / settings->message_rate, RATE_BURST_NS) &&
           rate_allows(&connection->traffic.bytes, now_ns, IRR_SECOND * bytes / settings->byte_rate,
                       RATE_BURST_NS);
}

bool meter_allows_piece(connection_t *connection, size_t size, bool is_last, int64_t now_ns)
{
    connection->metered_bytes += FRAME_MAX_HEAD_BYTES + size;
    return is_last ? allows(connection, 1, (int64_t)size, now_ns)
                   : allows(connection, 0, irr_max((int64_t)size, SMALL_FRAME_BYTES), now_ns);
}

static bool allows_control(connection_t *connection, int64_t bytes, int64_t now_ns)
{
    connection->metered_bytes += (uint64_t)bytes;
    bytes = irr_min(bytes, INT32_MAX); /* so that its cost in nanoseconds cannot overflow */
    return allows(connection, (bytes + SMALL_FRAME_BYTES - 1) / SMALL_FRAME_BYTES, bytes, now_ns);
}

bool meter_allows_pong(connection_t *connection, size_t size, int64_t now_ns)
{
    return allows_control(connection, CONTROL_HEAD_BYTES + (int64_t)size, now_ns);
}

bool meter_allows_unreported(connection_t *connection, int64_t now_ns)
{
    /* In this order, bytes that arrive between the two questions are charged later, not twice. */
    int64_t bytes = (int64_t)(arrived_bytes(connection) - connection->metered_bytes);
    if (bytes > 0) {
        bytes -= (int64_t)socket_unread_bytes(lws_get_socket_fd(connection->wsi));
    }
    return bytes <= 0 || allows_control(connection, bytes, now_ns);
}
