#include "server/net/connection.h"

#include "proto/base/text.h"
#include "server/site/access.h"
#include "server/room/admission.h"
#include "server/site/http.h"
#include "server/base/log.h"
#include "server/room/member.h"
#include "server/net/tls_tunnel.h"

#include <libwebsockets.h>
#include <stdarg.h>
#include <stdlib.h>

/* The larger part of an idle connection's memory, and the most that one read takes. */
#define RECEIVE_BUFFER_BYTES 2048
#define MAX_SEND_BYTES 65536
#define MAX_HEADER_BYTES 16384 /* cookies of other sites on the same host count too */
#define RATE_BURST_NS (4 * IRR_SECOND)
/* What a newcomer has left of that behind the same router as a flooder. */
#define LEAST_BURST_NS (125 * IRR_MS)
/* This many connections beyond a limit are still let in, to be told of it. */
#define SPARE_CONNECTIONS 16

connection_t *connection_new(server_t *server, const struct sockaddr_storage *address)
{
    const settings_t *settings = server->settings;
    peer_t *peer = peer_acquire(server, address);
    if (!peer) {
        return NULL;
    }
    int64_t over_all = (int64_t)server->metrics.connections + 1 - settings->max_connections;
    int64_t over_own = peer->is_trusted_proxy ? 0 : peer->connections - settings->max_per_address;
    connection_t *connection =
        irr_max(over_all, over_own) <= SPARE_CONNECTIONS ? calloc(1, sizeof *connection) : NULL;
    if (!connection) {
        server->metrics.limited_total++;
        peer_release(server, peer);
        return NULL;
    }
    connection->server = server;
    connection->peer = peer;
    connection->over_limit = over_all > 0
                                 ? "The relay is full (--max-connections). Try again later."
                                 : peer_check(server, peer);
    list_init(&connection->node);
    server->metrics.connections++;
    return connection;
}

void connection_free(connection_t *connection)
{
    connection->server->metrics.connections--;
    http_forget(connection);
    if (connection->tunnel) {
        tunnel_release(connection->tunnel);
    }
    peer_release(connection->server, connection->peer);
    list_remove(&connection->node);
    irr_assembler_free(&connection->assembler);
    free(connection);
}

void connection_adopt(connection_t *connection, int socket)
{
    connection->wsi = lws_adopt_socket_vhost(connection->server->vhost, socket);
    if (!connection->wsi) {
        connection_free(connection);
        return;
    }
    lws_set_opaque_user_data(connection->wsi, connection);
    connection_extend(connection);
}

void connection_extend(connection_t *connection)
{
    server_t *server = connection->server;
    if (!connection->is_closing) {
        connection->deadline_ns = server_now(server) + irr_seconds(server->settings->handshake_s);
        list_append(&server->unjoined, &connection->node);
    }
}

/* Writing outside the WRITEABLE callback, and frames of our own making, goes beyond what
 * libwebsockets documents. It saves five system calls of eight for each message, and holds only
 * for HTTP/1.1 without extensions. The stalled-reader test watches over it. */
bool connection_write(connection_t *connection, const uint8_t *frames, size_t size)
{
    if (lws_partial_buffered(connection->wsi)) {
        lws_callback_on_writable(connection->wsi);
        return false;
    }
    connection->server->metrics.sent_bytes_total += size;
    if (lws_write(connection->wsi, (uint8_t *)frames, size, LWS_WRITE_RAW) < 0) {
        if (connection->member) {
            member_disconnect(connection->member);
        }
        connection_close(connection, IRRELAY_ERROR_CLOSED, "Writing failed.");
    }
    return true;
}

/* Its debts stay with its address, or a flooder would get a new burst with each connection. */
static void begin_closing(connection_t *connection)
{
    connection->is_closing = true;
    if (!connection->peer->is_trusted_proxy) {
        traffic_inherit(&connection->peer->traffic, &connection->traffic, IRR_NEVER);
    }
}

static void count_close(connection_t *connection)
{
    metrics_t *metrics = &connection->server->metrics;
    int error = connection->close_error;
    metrics->limited_total += error == IRRELAY_ERROR_LIMIT;
    metrics->bad_messages_total += error == IRRELAY_ERROR_MALFORMED ||
                                   error == IRRELAY_ERROR_ORDER || error == IRRELAY_ERROR_TOO_BIG;
    if (connection->is_websocket && error != IRRELAY_OK && error != IRRELAY_ERROR_SHUTDOWN) {
        log_event(connection->server, LOG_INFO, "closed", "address", connection->peer->address,
                  "room", connection->room, "reason", connection->close_reason, NULL);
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
    list_append(&connection->server->closing, &connection->node);
    count_close(connection);
}

/* Only a synchronous kill, from outside the connection's own callback, reliably sends the code. */
void connections_close_due(server_t *server)
{
    if (list_is_empty(&server->closing)) {
        return;
    }
    while (!list_is_empty(&server->closing)) {
        connection_t *connection = LIST_OWNER(server->closing.next, connection_t, node);
        list_remove(&connection->node);
        if (connection->is_websocket) {
            lws_close_reason(connection->wsi, irr_close_code(connection->close_error),
                             (uint8_t *)connection->close_reason, strlen(connection->close_reason));
        }
        lws_set_timeout(connection->wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
    }
    /* Otherwise the time-outs that libwebsockets has just set would not wake the loop. */
    lws_cancel_service(server->lws);
}

void connections_dismiss_unjoined(server_t *server, int64_t now_ns, int error, const char *reason)
{
    LIST_EACH (node, &server->unjoined) {
        connection_t *connection = LIST_OWNER(node, connection_t, node);
        if (connection->deadline_ns > now_ns) {
            break;
        }
        connection_close(connection, error, "%s", reason);
    }
}

static void refuse(connection_t *connection, int error, const char *reason)
{
    if (connection->member) {
        member_expel(connection->member, error, "%s", reason);
    } else {
        connection_close(connection, error, "%s", reason);
    }
}

static bool is_within_rates(connection_t *connection, size_t size, int64_t now_ns)
{
    const settings_t *settings = connection->server->settings;
    return rate_allows(&connection->traffic.messages, now_ns, IRR_SECOND / settings->message_rate,
                       RATE_BURST_NS) &&
           rate_allows(&connection->traffic.bytes, now_ns,
                       IRR_SECOND * (int64_t)size / settings->byte_rate, RATE_BURST_NS);
}

static void on_piece(connection_t *connection, const void *piece, size_t size)
{
    server_t *server = connection->server;
    int64_t now_ns = server_now(server);
    irr_reader_t bytes;
    irr_message_t message;
    int whole =
        irr_assemble(&connection->assembler, piece, size, lws_is_final_fragment(connection->wsi),
                     (size_t)server->settings->max_message_bytes, &bytes);
    server->metrics.received_bytes_total += size;
    server->metrics.received_messages_total += whole > 0;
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
    } else if (connection->member) {
        member_receive(connection->member, &message, now_ns);
    } else {
        admit(connection, &message);
    }
}

static void on_established(connection_t *connection)
{
    connection->is_websocket = true;
    traffic_inherit(&connection->traffic, &connection->peer->traffic,
                    server_now(connection->server) + RATE_BURST_NS - LEAST_BURST_NS);
    if (connection->over_limit) {
        connection_close(connection, IRRELAY_ERROR_LIMIT, "%s", connection->over_limit);
    }
}

/* libwebsockets still delivers what follows a Close frame, and must not be written to. */
static void on_closing(connection_t *connection, int code)
{
    begin_closing(connection);
    list_remove(&connection->node);
    member_t *member = connection->member;
    if (member) {
        member_disconnect(member);
        if (code == IRR_CLOSE_NORMAL || code == IRR_CLOSE_GOING_AWAY) {
            member_expel(member, IRRELAY_OK, "It left.");
        }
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
    const uint8_t *bytes = in;
    switch (reason) {
    case LWS_CALLBACK_RECEIVE:
        if (!connection->is_closing) {
            on_piece(connection, in, size);
        }
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        if (connection->member) {
            member_touch(connection->member);
        }
        return 0;
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return access_check_upgrade(connection, in);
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
        return http_event(connection, reason, in, size);
    }
}

bool connections_start(server_t *server)
{
    static const struct lws_protocols protocols[] = {
        {IRR_SUBPROTOCOL, on_event, .rx_buffer_size = RECEIVE_BUFFER_BYTES,
         .tx_packet_size = MAX_SEND_BYTES},
        {0},
    };
    /* Our own pings judge a line; libwebsockets' would only add a second opinion. */
    static const lws_retry_bo_t no_pings = {0};
    /* Likewise, --handshake must run out before any time-out of its own does. */
    unsigned patience_s = (unsigned)server->settings->handshake_s + 2;
    void *loops[] = {server->loop};
    const struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
        .foreign_loops = loops,
        .pcontext = &server->lws,
        .gid = -1,
        .uid = -1,
        .max_http_header_data = MAX_HEADER_BYTES,
        .timeout_secs = patience_s,
        .timeout_secs_ah_idle = patience_s,
        .retry_and_idle_policy = &no_pings,
    };
    lws_set_log_level(0, NULL);
    server->lws = lws_create_context(&info);
    server->vhost = server->lws ? lws_create_vhost(server->lws, &info) : NULL;
    return server->vhost != NULL;
}

void connections_stop(server_t *server)
{
    if (server->lws) {
        lws_context_destroy(server->lws);
    }
}
