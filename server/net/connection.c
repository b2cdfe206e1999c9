#include "server/net/connection.h"

#include "common/plugin_guard.h"
#include "proto/base/text.h"
#include "server/base/log.h"
#include "server/net/meter.h"
#include "server/net/tls_tunnel.h"
#include "server/net/websocket.h"

#include <libwebsockets.h>
#include <stdarg.h>
#include <stdlib.h>

/* The larger part of an idle connection's memory, and the most that one read takes. */
#define RECEIVE_BUFFER_BYTES 2048
#define MAX_SEND_BYTES 65536
#define MAX_HEADER_BYTES 16384 /* cookies of other sites on the same host count too */
/* A WebSocket that is to be closed gets this long to read what stands before its Close frame. */
#define STALLED_CLOSE_NS (5 * IRR_SECOND)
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
    list_init(&connections->stalled);
    list_init(&connections->websockets);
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
    list_init(&connection->websocket_node);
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
    if (connection->tunnel && tunnel_write_directly(connection->tunnel, frames, size)) {
        return true;
    }
    if (lws_write(connection->wsi, (uint8_t *)frames, size, LWS_WRITE_RAW) < 0) {
        if (connection->owner) {
            connection->all->handlers.messages->lost(connection->owner, false);
        }
        connection_close(connection, IRRELAY_ERROR_CLOSED, "Writing failed.");
    }
    return true;
}

static void begin_closing(connection_t *connection)
{
    connection->is_closing = true;
    list_remove(&connection->websocket_node);
    meter_stop(connection);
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

static void close_now(connection_t *connection)
{
    connections_t *connections = connection->all;
    /* With bytes still waiting, libwebsockets would send those and leave out the Close frame. */
    if (connection->is_websocket && lws_partial_buffered(connection->wsi)) {
        connection->deadline_ns = runtime_now(connections->runtime) + STALLED_CLOSE_NS;
        list_append(&connections->stalled, &connection->node);
        return;
    }
    list_remove(&connection->node);
    if (connection->is_websocket) {
        lws_close_reason(connection->wsi, irr_close_code(connection->close_error),
                         (uint8_t *)connection->close_reason, strlen(connection->close_reason));
    }
    /* Only a synchronous kill, from outside the connection's callback, reliably sends the code. */
    lws_set_timeout(connection->wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
}

void connections_close_due(connections_t *connections)
{
    if (list_is_empty(&connections->closing)) {
        return;
    }
    while (!list_is_empty(&connections->closing)) {
        close_now(LIST_OWNER(connections->closing.next, connection_t, node));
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

/* Shutting the socket makes libwebsockets give up what it still holds for the client. */
static void close_stalled(connections_t *connections, int64_t now_ns)
{
    LIST_EACH (node, &connections->stalled) {
        connection_t *connection = LIST_OWNER(node, connection_t, node);
        if (connection->deadline_ns > now_ns) {
            break;
        }
        list_remove(node);
        shutdown(lws_get_socket_fd(connection->wsi), SHUT_RDWR);
    }
}

void connections_tick(connections_t *connections, int64_t now_ns)
{
    connections_close_unjoined(connections, now_ns, IRRELAY_ERROR_TIMEOUT,
                               "No HELLO came in time (--handshake).");
    close_stalled(connections, now_ns);
    websockets_check_rates(connections, now_ns);
}

void connection_writable(connection_t *connection)
{
    if (connection->owner) {
        connection->all->handlers.messages->writable(connection->owner);
    } else if (connection->is_closing && !list_is_empty(&connection->node)) {
        list_append(&connection->all->closing, &connection->node);
    }
}

void connection_ended(connection_t *connection, bool has_left)
{
    begin_closing(connection);
    list_remove(&connection->node);
    if (connection->owner) {
        connection->all->handlers.messages->lost(connection->owner, has_left);
    }
}

static int on_upgrade(connection_t *connection, char *protocol)
{
    const handlers_t *handlers = &connection->all->handlers;
    int result = handlers->http->upgrade(handlers->http_user, connection, protocol);
    return result == 0 && websocket_refuse_version(connection, protocol) ? -1 : result;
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
    switch (reason) {
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return on_upgrade(connection, in);
    case LWS_CALLBACK_ESTABLISHED:
        websocket_opened(connection);
        return 0;
    case LWS_CALLBACK_CLOSED:
    case LWS_CALLBACK_CLOSED_HTTP:
        connection_ended(connection, false);
        return 0;
    case LWS_CALLBACK_WSI_DESTROY:
        connection_ended(connection, false);
        lws_set_opaque_user_data(wsi, NULL);
        connection_free(connection);
        return 0;
    default:
        return connection->is_websocket
                   ? websocket_event(connection, reason, in, size)
                   : handlers->http->event(handlers->http_user, connection, reason, in, size);
    }
}

bool connections_start(connections_t *connections)
{
    /* libwebsockets reports WS_SERVER_DROP_PROTOCOL only if a session has data. */
    static const struct lws_protocols protocols[] = {
        {IRR_SUBPROTOCOL, on_event, .per_session_data_size = 1,
         .rx_buffer_size = RECEIVE_BUFFER_BYTES, .tx_packet_size = MAX_SEND_BYTES},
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
