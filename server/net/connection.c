#include "server/net/connection.h"

#include "common/plugin_guard.h"
#include "proto/base/text.h"
#include "server/base/log.h"
#include "server/net/tls_tunnel.h"

#include <libwebsockets.h>
#include <stdarg.h>
#include <stdlib.h>

/* The larger part of an idle connection's memory, and the most that one read takes. */
#define RECEIVE_BUFFER_BYTES 2048
#define MAX_SEND_BYTES 65536
#define MAX_HEADER_BYTES 16384 /* cookies of other sites on the same host count too */
#define RATE_BURST_NS (4 * IRR_SECOND)
/* The least burst for a new connection, even if its address has used up its allowance. */
#define LEAST_BURST_NS (125 * IRR_MS)
/* This many connections beyond a limit are still accepted, so that they can be told why they are
 * refused. */
#define SPARE_CONNECTIONS 16

void connections_init(connections_t *connections, runtime_t *runtime, handlers_t handlers)
{
    connections->runtime = runtime;
    connections->handlers = handlers;
    peers_init(&connections->peers, runtime);
    list_init(&connections->unjoined);
    list_init(&connections->closing);
}

connection_t *connection_new(connections_t *connections, const struct sockaddr_storage *address)
{
    const settings_t *settings = connections->runtime->settings;
    peer_t *peer = peer_acquire(&connections->peers, address);
    if (!peer) {
        return NULL;
    }
    int64_t over_all = connections->count + 1 - settings->max_connections;
    int64_t over_own = peer->is_trusted_proxy ? 0 : peer->connections - settings->max_per_address;
    connection_t *connection =
        irr_max(over_all, over_own) <= SPARE_CONNECTIONS ? calloc(1, sizeof *connection) : NULL;
    if (!connection) {
        connections->runtime->totals.limited_total++;
        peer_release(&connections->peers, peer);
        return NULL;
    }
    connection->all = connections;
    connection->peer = peer;
    connection->over_limit = over_all > 0
                                 ? "The relay is full (--max-connections). Try again later."
                                 : peer_check(&connections->peers, peer);
    list_init(&connection->node);
    connections->count++;
    return connection;
}

void connection_free(connection_t *connection)
{
    connection->all->count--;
    connection->all->handlers.http->closed(connection);
    if (connection->tunnel) {
        tunnel_release(connection->tunnel);
    }
    peer_release(&connection->all->peers, connection->peer);
    list_remove(&connection->node);
    irr_assembler_free(&connection->assembler);
    free(connection);
}

void connection_adopt(connection_t *connection, int socket)
{
    connection->wsi = lws_adopt_socket_vhost(connection->all->vhost, socket);
    if (!connection->wsi) {
        connection_free(connection);
        return;
    }
    lws_set_opaque_user_data(connection->wsi, connection);
    connection_renew_deadline(connection);
}

void connection_renew_deadline(connection_t *connection)
{
    connections_t *connections = connection->all;
    if (!connection->is_closing) {
        connection->deadline_ns = runtime_now(connections->runtime) +
                                  irr_seconds(connections->runtime->settings->handshake_s);
        list_append(&connections->unjoined, &connection->node);
    }
}

void connection_clear_deadline(connection_t *connection)
{
    if (!connection->is_closing) {
        list_remove(&connection->node);
    }
}

void connection_trim(connection_t *connection)
{
    if (connection->assembler.size == 0) {
        irr_assembler_free(&connection->assembler);
    }
}

/* Writing outside the WRITEABLE callback, and frames of our own making, goes beyond what
 * libwebsockets documents. It saves five system calls of eight for each message, and holds only
 * for HTTP/1.1 without extensions. The stalled-reader test checks that it works. */
bool connection_write(connection_t *connection, const uint8_t *frames, size_t size)
{
    if (lws_partial_buffered(connection->wsi)) {
        lws_callback_on_writable(connection->wsi);
        return false;
    }
    connection->all->runtime->totals.sent_bytes_total += size;
    if (lws_write(connection->wsi, (uint8_t *)frames, size, LWS_WRITE_RAW) < 0) {
        if (connection->owner) {
            connection->all->handlers.messages->lost(connection->owner, false);
        }
        connection_close(connection, IRRELAY_ERROR_CLOSED, "Writing failed.");
    }
    return true;
}

/* What it has used stays counted against its address. Otherwise a client could get a new burst by
 * reconnecting. */
static void begin_closing(connection_t *connection)
{
    connection->is_closing = true;
    if (!connection->peer->is_trusted_proxy) {
        traffic_inherit(&connection->peer->traffic, &connection->traffic, IRR_NEVER);
    }
}

static void count_close(connection_t *connection)
{
    totals_t *totals = &connection->all->runtime->totals;
    int error = connection->close_error;
    totals->limited_total += error == IRRELAY_ERROR_LIMIT;
    totals->bad_messages_total += error == IRRELAY_ERROR_MALFORMED ||
                                  error == IRRELAY_ERROR_ORDER || error == IRRELAY_ERROR_TOO_BIG;
    if (connection->is_websocket && error != IRRELAY_OK && error != IRRELAY_ERROR_SHUTDOWN) {
        log_event(connection->all->runtime, LOG_INFO, "closed", "address",
                  connection->peer->address, "room", connection->room, "reason",
                  connection->close_reason, NULL);
    }
}

void connection_close(connection_t *connection, int error, const char *format, ...)
{
    if (connection->is_closing) {
        return;
    }
    char reason[2 * IRR_MAX_CLOSE_REASON];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    irr_text_copy(connection->close_reason, sizeof connection->close_reason, reason);
    connection->close_error = error;
    begin_closing(connection);
    list_append(&connection->all->closing, &connection->node);
    count_close(connection);
}

/* Only a synchronous kill, from outside the connection's own callback, reliably sends the code. */
void connections_close_due(connections_t *connections)
{
    if (list_is_empty(&connections->closing)) {
        return;
    }
    while (!list_is_empty(&connections->closing)) {
        connection_t *connection = LIST_OWNER(connections->closing.next, connection_t, node);
        list_remove(&connection->node);
        if (connection->is_websocket) {
            lws_close_reason(connection->wsi, irr_close_code(connection->close_error),
                             (uint8_t *)connection->close_reason, strlen(connection->close_reason));
        }
        lws_set_timeout(connection->wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
    }
    /* Otherwise the time-outs that libwebsockets has just set would not wake the loop. */
    lws_cancel_service(connections->lws);
}

void connections_close_unjoined(connections_t *connections, int64_t now_ns, int error,
                                const char *reason)
{
    LIST_EACH (node, &connections->unjoined) {
        connection_t *connection = LIST_OWNER(node, connection_t, node);
        if (connection->deadline_ns > now_ns) {
            break;
        }
        connection_close(connection, error, "%s", reason);
    }
}

static void refuse(connection_t *connection, int error, const char *reason)
{
    if (connection->owner) {
        connection->all->handlers.messages->violation(connection->owner, error, reason);
    } else {
        connection_close(connection, error, "%s", reason);
    }
}

static bool is_within_rates(connection_t *connection, size_t size, int64_t now_ns)
{
    const settings_t *settings = connection->all->runtime->settings;
    return rate_allows(&connection->traffic.messages, now_ns, IRR_SECOND / settings->message_rate,
                       RATE_BURST_NS) &&
           rate_allows(&connection->traffic.bytes, now_ns,
                       IRR_SECOND * (int64_t)size / settings->byte_rate, RATE_BURST_NS);
}

static void on_piece(connection_t *connection, const void *piece, size_t size)
{
    connections_t *connections = connection->all;
    int64_t now_ns = runtime_now(connections->runtime);
    irr_reader_t bytes;
    irr_message_t message;
    int whole =
        irr_assemble(&connection->assembler, piece, size, lws_is_final_fragment(connection->wsi),
                     (size_t)connections->runtime->settings->max_message_bytes, &bytes);
    connections->runtime->totals.received_bytes_total += size;
    connections->runtime->totals.received_messages_total += whole > 0;
    if (whole < 0) {
        refuse(connection, whole, "The message is too big (--max-message-bytes).");
    } else if (!is_within_rates(connection, size, now_ns)) {
        refuse(connection, IRRELAY_ERROR_LIMIT, "Sending too fast (--message-rate, --byte-rate).");
    } else if (!lws_frame_is_binary(connection->wsi)) {
        refuse(connection, IRRELAY_ERROR_MALFORMED, "Messages must be binary, not text.");
    } else if (!whole) {
        return;
    } else if (!irr_message_read(&message, bytes.at, irr_unread(&bytes))) {
        refuse(connection, IRRELAY_ERROR_MALFORMED, "The message's envelope is malformed.");
    } else if (connection->owner) {
        connections->handlers.messages->message(connection->owner, &message, now_ns);
    } else {
        connections->handlers.messages->first_message(connections->handlers.messages_user,
                                                      connection, &message);
    }
}

static void on_established(connection_t *connection)
{
    connection->is_websocket = true;
    traffic_inherit(&connection->traffic, &connection->peer->traffic,
                    runtime_now(connection->all->runtime) + RATE_BURST_NS - LEAST_BURST_NS);
    if (connection->over_limit) {
        connection_close(connection, IRRELAY_ERROR_LIMIT, "%s", connection->over_limit);
    }
}

/* libwebsockets still delivers what follows a Close frame, and must not be written to. */
static void on_closing(connection_t *connection, int code)
{
    begin_closing(connection);
    list_remove(&connection->node);
    if (connection->owner) {
        bool has_left = code == IRR_CLOSE_NORMAL || code == IRR_CLOSE_GOING_AWAY;
        connection->all->handlers.messages->lost(connection->owner, has_left);
    }
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in,
                    size_t size)
{
    (void)user;
    connection_t *connection = wsi ? lws_get_opaque_user_data(wsi) : NULL;
    if (!connection) {
        return 0;
    }
    const handlers_t *handlers = &connection->all->handlers;
    const uint8_t *bytes = in;
    switch (reason) {
    case LWS_CALLBACK_RECEIVE:
        if (!connection->is_closing) {
            on_piece(connection, in, size);
        }
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        if (connection->owner) {
            handlers->messages->writable(connection->owner);
        }
        return 0;
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return handlers->http->upgrade(handlers->http_user, connection, in);
    case LWS_CALLBACK_ESTABLISHED:
        on_established(connection);
        return 0;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        on_closing(connection, size >= 2 ? bytes[0] << 8 | bytes[1] : IRR_CLOSE_NORMAL);
        return 0;
    case LWS_CALLBACK_CLOSED:
    case LWS_CALLBACK_CLOSED_HTTP:
        on_closing(connection, 0);
        return 0;
    case LWS_CALLBACK_WSI_DESTROY:
        on_closing(connection, 0);
        lws_set_opaque_user_data(wsi, NULL);
        connection_free(connection);
        return 0;
    default:
        return handlers->http->event(handlers->http_user, connection, reason, in, size);
    }
}

bool connections_start(connections_t *connections)
{
    static const struct lws_protocols protocols[] = {
        {IRR_SUBPROTOCOL, on_event, .rx_buffer_size = RECEIVE_BUFFER_BYTES,
         .tx_packet_size = MAX_SEND_BYTES},
        {0},
    };
    /* The relay's own pings find dead lines, so libwebsockets need not send any. */
    static const lws_retry_bo_t no_pings = {0};
    /* --handshake must run out before any of libwebsockets' time-outs does. */
    unsigned timeout_s = (unsigned)connections->runtime->settings->handshake_s + 2;
    void *loops[] = {connections->runtime->loop};
    const struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
        .foreign_loops = loops,
        .pcontext = &connections->lws,
        .gid = -1,
        .uid = -1,
        .max_http_header_data = MAX_HEADER_BYTES,
        .timeout_secs = timeout_s,
        .timeout_secs_ah_idle = timeout_s,
        .retry_and_idle_policy = &no_pings,
    };
    connections->lws = create_guarded_context(&info);
    connections->vhost = connections->lws ? lws_create_vhost(connections->lws, &info) : NULL;
    return connections->vhost != NULL;
}

void connections_stop(connections_t *connections)
{
    if (connections->lws) {
        lws_context_destroy(connections->lws);
    }
}
