#include "server/net/websocket.h"

#include "server/net/meter.h"
#include "server/net/socket.h"
#include "server/net/tls_tunnel.h"

#include <libwebsockets.h>
#include <strings.h>
#include <sys/socket.h>

#define VERSION "13"
#define CODE_BYTES 2
#define CHECKS_PER_CALL 1000

bool websocket_refuse_version(connection_t *connection, const char *protocol)
{
    char version[sizeof VERSION + 1] = "";
    int length = lws_hdr_copy(connection->wsi, version, sizeof version, WSI_TOKEN_VERSION);
    if (strcasecmp(protocol, "websocket") != 0 || (length > 0 && strcmp(version, VERSION) == 0)) {
        return false;
    }
    uint8_t answer[] = "HTTP/1.1 426 Upgrade Required\r\nSec-WebSocket-Version: " VERSION "\r\n"
                       "Content-Type: text/plain\r\nConnection: close\r\n\r\n"
                       "This relay speaks version " VERSION " of WebSocket.\n";
    lws_write(connection->wsi, answer, sizeof answer - 1, LWS_WRITE_RAW);
    return true;
}

static void refuse(connection_t *connection, int error, const char *reason)
{
    if (connection->owner) {
        connection->all->handlers.messages->violation(connection->owner, error, reason);
    } else {
        connection_close(connection, error, "%s", reason);
    }
}

static void refuse_as_too_fast(connection_t *connection)
{
    refuse(connection, IRRELAY_ERROR_LIMIT, "Sending too fast (--message-rate, --byte-rate).");
}

static void check_rates(connection_t *connection, int64_t now_ns)
{
    if (!connection->is_closing && !meter_allows_unreported(connection, now_ns)) {
        refuse_as_too_fast(connection);
    }
}

void websockets_check_rates(connections_t *connections, int64_t now_ns)
{
    list_t *list = &connections->websockets;
    for (int64_t left = irr_min(connections->count, CHECKS_PER_CALL);
         left > 0 && !list_is_empty(list); left--) {
        connection_t *connection = LIST_OWNER(list->next, connection_t, websocket_node);
        list_append(list, &connection->websocket_node);
        check_rates(connection, now_ns);
    }
}

static void on_piece(connection_t *connection, const void *piece, size_t size, bool is_last,
                     bool is_binary)
{
    connections_t *connections = connection->all;
    int64_t now_ns = runtime_now(connections->runtime);
    irr_reader_t bytes;
    irr_message_t message;
    int whole = irr_assemble(&connection->assembler, piece, size, is_last,
                             (size_t)connections->runtime->settings->max_message_bytes, &bytes);
    connections->runtime->totals.received_bytes_total += size;
    connections->runtime->totals.received_messages_total += whole > 0;
    if (whole < 0) {
        refuse(connection, whole, "The message is too big (--max-message-bytes).");
    } else if (!meter_allows_piece(connection, size, whole, now_ns)) {
        refuse_as_too_fast(connection);
    } else if (!is_binary) {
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

/* A message must not overtake what libwebsockets has still to read from the pair. */
static size_t take_messages(void *user, uint8_t *plain, size_t size)
{
    connection_t *connection = user;
    bool may_take = !connection->has_passed_frames ||
                    socket_unread_bytes(lws_get_socket_fd(connection->wsi)) == 0;
    size_t taken = 0;
    while (may_take && !connection->is_closing) {
        irr_reader_t message;
        size_t frame_bytes =
            frames_take(&connection->frames, plain + taken, size - taken, &message);
        if (frame_bytes == 0) {
            break;
        }
        taken += frame_bytes;
        on_piece(connection, message.at, irr_unread(&message), true, true);
    }
    frames_skip(&connection->frames, plain + taken, size - taken);
    connection->has_passed_frames = !may_take || taken < size;
    return taken;
}

void websocket_opened(connection_t *connection)
{
    connection->is_websocket = true;
    list_append(&connection->all->websockets, &connection->websocket_node);
    meter_start(connection, runtime_now(connection->all->runtime));
    if (connection->tunnel) {
        tunnel_intercept(connection->tunnel, take_messages, connection);
    }
    if (connection->over_limit) {
        connection_close(connection, IRRELAY_ERROR_LIMIT, "%s", connection->over_limit);
    }
}

static void on_pong(connection_t *connection, size_t size)
{
    if (!meter_allows_pong(connection, size, runtime_now(connection->all->runtime))) {
        refuse_as_too_fast(connection);
    }
}

/* This also follows each ping that libwebsockets answers, and each Close frame that it sends. */
static void on_writable(connection_t *connection)
{
    if (connection->has_failed) {
        /* libwebsockets has lost its place among the frames, and would miss the client's Close. */
        shutdown(lws_get_socket_fd(connection->wsi), SHUT_WR);
        return;
    }
    check_rates(connection, runtime_now(connection->all->runtime));
    connection_writable(connection);
}

/* Unlike a name, the reason in a Close frame may hold any character. */
static bool is_utf8(const uint8_t *bytes, size_t size)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    for (size_t at = 0; at < size;) {
        uint8_t first = bytes[at++];
        size_t more = (size_t)(first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0);
        uint32_t code = first & (0x7Fu >> more);
        if ((first & 0xC0) == 0x80 || more > size - at) {
            return false;
        }
        for (size_t end = at + more; at < end; at++) {
            if ((bytes[at] & 0xC0) != 0x80) {
                return false;
            }
            code = code << 6 | (bytes[at] & 0x3F);
        }
        if (code < smallest[more] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
            return false;
        }
    }
    return true;
}

static int fail(connection_t *connection, enum lws_close_status code)
{
    lws_close_reason(connection->wsi, code, NULL, 0);
    return -1;
}

/* libwebsockets echoes a Close frame as it came, so a malformed one must be caught here. */
static int on_close_frame(connection_t *connection, const uint8_t *payload, size_t size)
{
    if (size > 0 && size < CODE_BYTES) {
        return fail(connection, LWS_CLOSE_STATUS_PROTOCOL_ERR);
    }
    if (size > CODE_BYTES && !is_utf8(payload + CODE_BYTES, size - CODE_BYTES)) {
        return fail(connection, LWS_CLOSE_STATUS_INVALID_PAYLOAD);
    }
    int code = size > 0 ? payload[0] << 8 | payload[1] : IRR_CLOSE_NORMAL;
    connection_ended(connection, code == IRR_CLOSE_NORMAL || code == IRR_CLOSE_GOING_AWAY);
    return 0;
}

/* The first sign that libwebsockets is closing. If it has a code to send and the relay gave it
 * none, the client has broken RFC 6455, and no data frame may follow. */
static void on_protocol_dropped(connection_t *connection)
{
    if (!connection->is_closing && lws_get_close_length(connection->wsi) > 0) {
        connection->has_failed = true;
        connection->all->runtime->totals.bad_messages_total++;
        connection_ended(connection, false);
    }
}

int websocket_event(connection_t *connection, int reason, const void *in, size_t size)
{
    switch (reason) {
    case LWS_CALLBACK_RECEIVE:
        /* libwebsockets still delivers what follows a Close frame. */
        if (!connection->is_closing) {
            on_piece(connection, in, size, lws_is_final_fragment(connection->wsi),
                     lws_frame_is_binary(connection->wsi));
        }
        return 0;
    case LWS_CALLBACK_RECEIVE_PONG:
        on_pong(connection, size);
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        on_writable(connection);
        return 0;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        return on_close_frame(connection, in, size);
    case LWS_CALLBACK_WS_SERVER_DROP_PROTOCOL:
        on_protocol_dropped(connection);
        return 0;
    default:
        return 0;
    }
}
