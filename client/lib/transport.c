#include "client/lib/transport.h"

#include "client/lib/certificate.h"
#include "proto/base/text.h"

#include <libwebsockets.h>
#include <stdarg.h>
#include <stdlib.h>

#define RECEIVE_BUFFER_BYTES 16384
#define MAX_DESCRIPTORS 32 /* or libwebsockets sizes its tables for the whole process */

typedef enum {
    IDLE,
    RESOLVING,
    CONNECTING,
    UPGRADING,
    OPEN,
} step_t;

struct transport {
    uv_loop_t *loop;
    const irr_url_t *url;
    transport_events_t events;
    struct lws_context *context;
    struct lws *wsi; /* callbacks for any other are an earlier attempt's */
    step_t step;
    bool is_in_callback, is_looking_up;

    uv_getaddrinfo_t lookup;
    struct addrinfo *addresses, *next_address;
    const char *certificate_problem;
    int close_code;
    char close_reason[IRR_MAX_CLOSE_REASON + 1];
    irr_assembler_t assembler;
    uint8_t out[LWS_PRE + IRR_MAX_WIRE_BYTES];
};

static void try_next_address(transport_t *transport);

void transport_disconnect(transport_t *transport)
{
    struct lws *wsi = transport->wsi;
    transport->wsi = NULL;
    transport->step = IDLE;
    if (wsi && !transport->is_in_callback) {
        lws_set_timeout(wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
    }
}

IRR_PRINTF(3, 4) static void end(transport_t *transport, int error, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    transport_disconnect(transport);
    transport->events.ended(transport->events.user, error, text);
}

static void on_refused_upgrade(transport_t *transport, unsigned status)
{
    const char *where = transport->url->authority;
    if (status == 426) {
        end(transport, IRRELAY_ERROR_VERSION,
            "The relay at %s does not speak " IRR_SUBPROTOCOL ". Update irrelay.", where);
    } else if (status == HTTP_STATUS_FORBIDDEN) {
        end(transport, IRRELAY_ERROR_REFUSED,
            "The relay does not answer to the name %s. Its operator can add it with --hosts.",
            transport->url->host);
    } else if (status == HTTP_STATUS_BAD_REQUEST && !transport->url->is_secure) {
        end(transport, IRRELAY_ERROR_HANDSHAKE, "%s refused plain ws://. Does it need wss://?",
            where);
    } else if (status) {
        end(transport, IRRELAY_ERROR_HANDSHAKE,
            "%s answered the WebSocket request with HTTP %u. Is a relay running there?", where,
            status);
    } else {
        end(transport, IRRELAY_ERROR_HANDSHAKE,
            "%s took the connection but not the WebSocket request. Is a relay running there%s?",
            where, transport->url->is_secure ? "" : ", and does it need wss://");
    }
}

static void on_failed(transport_t *transport, struct lws *wsi)
{
    const irr_url_t *url = transport->url;
    if (transport->step == UPGRADING) {
        on_refused_upgrade(transport, wsi ? lws_http_client_http_response(wsi) : 0);
    } else if (transport->certificate_problem) {
        end(transport, IRRELAY_ERROR_CERTIFICATE,
            "The certificate of %s was not accepted: %s. A private one needs --ca or --pin.",
            url->authority, transport->certificate_problem);
    } else if (url->is_secure && wsi && lws_get_ssl(wsi)) {
        end(transport, IRRELAY_ERROR_TLS,
            "The TLS handshake with %s failed. Does that relay speak plain ws://?", url->authority);
    } else if (transport->next_address) {
        try_next_address(transport);
    } else {
        end(transport, IRRELAY_ERROR_CONNECT,
            "Cannot connect to %s: the connection was refused or has no route. Is irrelayd "
            "running, and are the host and port right?",
            url->authority);
    }
}

static void on_closed(transport_t *transport)
{
    if (!transport->close_code) {
        end(transport, IRRELAY_ERROR_CLOSED, "The connection to the relay was lost.");
    } else if (transport->close_reason[0]) {
        end(transport, irr_close_error(transport->close_code), "%s", transport->close_reason);
    } else {
        end(transport, IRRELAY_ERROR_CLOSED, "The connection was closed with code %d.",
            transport->close_code);
    }
}

static void on_piece(transport_t *transport, const void *piece, size_t size)
{
    irr_reader_t message;
    int whole = irr_assemble(&transport->assembler, piece, size,
                             lws_is_final_fragment(transport->wsi), IRR_MAX_WIRE_BYTES, &message);
    if (whole < 0) {
        end(transport, whole, "A message from the relay could not be taken: %s.",
            irrelay_strerror(whole));
    } else if (whole) {
        transport->events.received(transport->events.user, message.at, irr_unread(&message));
    }
}

static void handle(transport_t *transport, enum lws_callback_reasons reason, const uint8_t *in,
                   size_t size)
{
    struct lws *wsi = transport->wsi;
    switch (reason) {
    case LWS_CALLBACK_CLIENT_APPEND_HANDSHAKE_HEADER:
        transport->step = UPGRADING;
        break;
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        transport->step = OPEN;
        lws_callback_on_writable(wsi);
        break;
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        transport->events.writable(transport->events.user);
        break;
    case LWS_CALLBACK_CLIENT_RECEIVE:
        on_piece(transport, in, size);
        break;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        if (size >= 2) {
            transport->close_code = in[0] << 8 | in[1];
            irr_text_clean(transport->close_reason, sizeof transport->close_reason, in + 2,
                           size - 2);
        }
        on_closed(transport);
        break;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        transport->wsi = NULL;
        on_failed(transport, wsi);
        break;
    case LWS_CALLBACK_CLIENT_CLOSED:
        on_closed(transport);
        break;
    case LWS_CALLBACK_WSI_DESTROY:
        /* A peer that closes during the WebSocket handshake causes neither of the two above. */
        transport->wsi = NULL;
        if (transport->step == OPEN) {
            on_closed(transport);
        } else {
            on_failed(transport, NULL);
        }
        break;
    default:
        break;
    }
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in,
                    size_t size)
{
    transport_t *transport = wsi ? lws_context_user(lws_get_context(wsi)) : NULL;
    if (transport && reason == LWS_CALLBACK_OPENSSL_PERFORM_SERVER_CERT_VERIFICATION) {
        transport->certificate_problem = certificate_check(user, size != 0, transport->url->pin);
        return transport->certificate_problem != NULL;
    }
    if (!transport || wsi != transport->wsi) {
        return 0;
    }
    bool was_in_callback = transport->is_in_callback;
    transport->is_in_callback = true;
    handle(transport, reason, in, size);
    transport->is_in_callback = was_in_callback;
    return wsi == transport->wsi ? 0 : -1;
}

static void try_next_address(transport_t *transport)
{
    const irr_url_t *url = transport->url;
    char address[INET6_ADDRSTRLEN] = "", path[IRR_MAX_ROOM_NAME + 8];
    uv_ip_name(transport->next_address->ai_addr, address, sizeof address);
    transport->next_address = transport->next_address->ai_next;
    snprintf(path, sizeof path, url->room[0] ? "/r/%s" : "/new", url->room);
    const struct lws_client_connect_info info = {
        .context = transport->context,
        .address = address,
        .port = url->port,
        .ssl_connection = url->is_secure ? LCCSCF_USE_SSL : 0,
        .path = path,
        .host = url->authority,
        .protocol = IRR_SUBPROTOCOL,
        .alpn = "http/1.1",
        .pwsi = &transport->wsi,
    };
    transport->step = CONNECTING;
    const struct addrinfo *after = transport->next_address;
    bool started = lws_client_connect_via_info(&info) != NULL;
    /* Some failures have been reported through the callback by now, and some have not. */
    if (!started && transport->step == CONNECTING && transport->next_address == after) {
        transport->wsi = NULL;
        on_failed(transport, NULL);
    }
}

static void on_resolved(uv_getaddrinfo_t *lookup, int status, struct addrinfo *addresses)
{
    transport_t *transport = lookup->data;
    transport->is_looking_up = false;
    uv_freeaddrinfo(transport->addresses);
    transport->addresses = transport->next_address = addresses;
    if (transport->step != RESOLVING) {
        return;
    }
    if (status < 0) {
        end(transport, IRRELAY_ERROR_RESOLVE, "Cannot look up %s: %s. Check the name.",
            transport->url->host, uv_strerror(status));
    } else {
        try_next_address(transport);
    }
}

void transport_connect(transport_t *transport)
{
    transport->step = RESOLVING;
    transport->certificate_problem = NULL;
    transport->close_code = 0;
    irr_assembler_free(&transport->assembler);
    if (transport->is_looking_up) {
        return;
    }
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICHOST};
    struct addrinfo *numeric = NULL;
    transport->lookup.data = transport;
    if (getaddrinfo(transport->url->host, NULL, &hints, &numeric) == 0) {
        on_resolved(&transport->lookup, 0, numeric);
        return;
    }
    hints.ai_flags = 0;
    int status = uv_getaddrinfo(transport->loop, &transport->lookup, on_resolved,
                                transport->url->host, NULL, &hints);
    transport->is_looking_up = status == 0;
    if (status < 0) {
        on_resolved(&transport->lookup, status, NULL);
    }
}

void transport_time_out(transport_t *transport, int waited_ms)
{
    static const struct {
        int error;
        const char *what;
    } steps[] = {
        [IDLE] = {IRRELAY_ERROR_CONNECT, "Connecting to"},
        [RESOLVING] = {IRRELAY_ERROR_RESOLVE, "Looking up"},
        [CONNECTING] = {IRRELAY_ERROR_CONNECT, "Connecting to"},
        [UPGRADING] = {IRRELAY_ERROR_HANDSHAKE, "Opening a WebSocket to"},
        [OPEN] = {IRRELAY_ERROR_TIMEOUT, "Waiting to hear from"},
    };
    end(transport, steps[transport->step].error, "%s %s timed out after %g s.",
        steps[transport->step].what, transport->url->authority, waited_ms / 1000.0);
}

bool transport_send(transport_t *transport, const uint8_t *message, size_t size)
{
    if (transport->step != OPEN) {
        return false;
    }
    if (lws_partial_buffered(transport->wsi)) {
        lws_callback_on_writable(transport->wsi);
        return false;
    }
    /* A copy, because libwebsockets masks in place and the message may have to be sent again. */
    memcpy(transport->out + LWS_PRE, message, size);
    /* After a failure the socket reads as closed, perhaps behind a Close frame with the reason. */
    return lws_write(transport->wsi, transport->out + LWS_PRE, size, LWS_WRITE_BINARY) >= 0;
}

int transport_new(transport_t **result, uv_loop_t *loop, const irr_url_t *url, const char *ca_file,
                  transport_events_t events)
{
    static const struct lws_protocols protocols[] = {
        {IRR_SUBPROTOCOL, on_event, .rx_buffer_size = RECEIVE_BUFFER_BYTES},
        {0},
    };
    static const lws_retry_bo_t no_pings = {0};
    if (ca_file && !certificate_file_is_readable(ca_file)) {
        return IRRELAY_ERROR_FILE;
    }
    transport_t *transport = *result = calloc(1, sizeof *transport);
    if (!transport) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    transport->loop = loop;
    transport->url = url;
    transport->events = events;
    void *loops[] = {loop};
    const struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .options = LWS_SERVER_OPTION_LIBUV |
                   (url->is_secure ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0) |
                   (ca_file || url->pin[0] ? LWS_SERVER_OPTION_DISABLE_OS_CA_CERTS : 0),
        .foreign_loops = loops,
        .pcontext = &transport->context,
        .user = transport,
        .gid = -1,
        .uid = -1,
        .fd_limit_per_thread = MAX_DESCRIPTORS,
        .timeout_secs = 3600, /* the client has its own, which the user can set */
        .http_proxy_address = "",
        .client_ssl_ca_filepath = ca_file,
        .ssl_client_options_set = SSL_OP_NO_TLSv1 | SSL_OP_NO_TLSv1_1,
        .retry_and_idle_policy = &no_pings,
    };
    lws_set_log_level(0, NULL);
    transport->context = lws_create_context(&info);
    return transport->context ? IRRELAY_OK : IRRELAY_ERROR_NO_MEMORY;
}

void transport_free(transport_t *transport)
{
    transport_disconnect(transport);
    if (transport->is_looking_up) {
        uv_cancel((uv_req_t *)&transport->lookup);
    }
    /* libwebsockets frees itself only when asked again, after its handles have closed. */
    for (int round = 0; round < 2; round++) {
        if (transport->context) {
            lws_context_destroy(transport->context);
        }
        uv_run(transport->loop, UV_RUN_DEFAULT);
    }
    uv_freeaddrinfo(transport->addresses);
    irr_assembler_free(&transport->assembler);
    free(transport);
}
