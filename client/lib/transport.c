#include "client/lib/transport.h"

#include "client/lib/certificate.h"
#include "client/lib/transport_failure.h"
#include "common/plugin_guard.h"
#include "proto/base/text.h"

#include <libwebsockets.h>
#include <stdarg.h>
#include <stdlib.h>

#define RECEIVE_BUFFER_BYTES 16384
#define MAX_DESCRIPTORS 32 /* or libwebsockets sizes its tables for the whole process */
#define MAX_ATTEMPTS 16    /* at a time */
/* An address that has not opened the WebSocket in this time gets the next one as a rival. */
#define NEXT_ADDRESS_DELAY_MS 500
/* For libwebsockets' time-outs. The client has its own, which the user can set. */
#define NEVER_S 3600

typedef enum {
    IDLE,
    RESOLVING,
    CONNECTING,
    UPGRADING,
    OPEN,
} step_t;

/* The connection to one of the host's addresses, until its WebSocket opens. */
typedef struct {
    struct lws *wsi; /* NULL in an unused attempt */
    bool is_upgrading;
} attempt_t;

struct transport {
    uv_loop_t *loop;
    const irr_url_t *url;
    transport_events_t events;
    SSL_CTX *tls; /* NULL for ws:// */
    struct lws_context *context;
    struct lws *wsi;     /* the open WebSocket */
    struct lws *calling; /* the connection whose callback is running */
    step_t step;         /* the furthest that any attempt has come */

    uv_getaddrinfo_t lookup;
    bool is_looking_up;
    struct addrinfo *addresses, *next_address;
    uv_timer_t next_address_timer;
    attempt_t attempts[MAX_ATTEMPTS];
    bool is_starting; /* an attempt, whose failure the starter then deals with */
    /* The first failure of an address that did answer. It says more than a refusal or a silence. */
    int failure;
    char failure_text[FAILURE_TEXT_BYTES];

    int close_code;
    char close_reason[IRR_MAX_CLOSE_REASON + 1];
    irr_assembler_t assembler;
    uint8_t out[LWS_PRE + IRR_MAX_WIRE_BYTES];
};

/* Given NULL, finds an unused one. */
static attempt_t *find_attempt(transport_t *transport, const struct lws *wsi)
{
    for (size_t i = 0; i < MAX_ATTEMPTS; i++) {
        if (transport->attempts[i].wsi == wsi) {
            return &transport->attempts[i];
        }
    }
    return NULL;
}

static bool has_attempts(const transport_t *transport)
{
    for (size_t i = 0; i < MAX_ATTEMPTS; i++) {
        if (transport->attempts[i].wsi) {
            return true;
        }
    }
    return false;
}

/* The connection whose callback is running is closed by what that callback returns. */
static void close_connection(transport_t *transport, struct lws **holder)
{
    struct lws *wsi = *holder;
    *holder = NULL;
    if (wsi && wsi != transport->calling) {
        lws_set_timeout(wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
    }
}

static void stop_attempts(transport_t *transport)
{
    uv_timer_stop(&transport->next_address_timer);
    for (size_t i = 0; i < MAX_ATTEMPTS; i++) {
        close_connection(transport, &transport->attempts[i].wsi);
    }
}

void transport_disconnect(transport_t *transport)
{
    transport->step = IDLE;
    stop_attempts(transport);
    close_connection(transport, &transport->wsi);
}

IRR_PRINTF(3, 4) static void end(transport_t *transport, int error, const char *format, ...)
{
    char text[FAILURE_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    transport_disconnect(transport);
    transport->events.ended(transport->events.user, error, text);
}

static void start_attempt(transport_t *transport, attempt_t *attempt,
                          const struct sockaddr *address)
{
    const irr_url_t *url = transport->url;
    char numbers[INET6_ADDRSTRLEN] = "", path[IRR_MAX_ROOM_NAME + 8];
    uv_ip_name(address, numbers, sizeof numbers);
    snprintf(path, sizeof path, url->room[0] ? "/r/%s" : "/new", url->room);
    /* certificate.c checks the name, because libwebsockets misreads an IPv6 address. */
    const int tls = LCCSCF_USE_SSL | LCCSCF_SKIP_SERVER_CERT_HOSTNAME_CHECK;
    const struct lws_client_connect_info info = {
        .context = transport->context,
        .address = numbers,
        .port = url->port,
        .ssl_connection = url->is_secure ? tls : 0,
        .path = path,
        .host = url->authority,
        .protocol = IRR_SUBPROTOCOL,
        .alpn = "http/1.1",
        .pwsi = &attempt->wsi,
    };
    attempt->is_upgrading = false;
    transport->is_starting = true;
    /* Some failures have been reported through the callback by now, and some have not. */
    if (!lws_client_connect_via_info(&info)) {
        attempt->wsi = NULL;
    }
    transport->is_starting = false;
}

static void on_next_address_due(uv_timer_t *timer);

/* Sets one more address going, or ends if all have failed. */
static void try_next_address(transport_t *transport)
{
    attempt_t *attempt = find_attempt(transport, NULL);
    while (attempt && !attempt->wsi && transport->next_address) {
        const struct addrinfo *address = transport->next_address;
        transport->next_address = address->ai_next;
        start_attempt(transport, attempt, address->ai_addr);
    }
    if (has_attempts(transport)) {
        uv_timer_start(&transport->next_address_timer, on_next_address_due, NEXT_ADDRESS_DELAY_MS,
                       0);
    } else if (transport->failure) {
        end(transport, transport->failure, "%s", transport->failure_text);
    } else {
        end(transport, IRRELAY_ERROR_CONNECT,
            "Cannot connect to %s: the connection was refused or has no route. Is irrelayd "
            "running, and are the host and port right?%s",
            transport->url->authority, failure_proxy_remark());
    }
}

static void on_next_address_due(uv_timer_t *timer)
{
    transport_t *transport = timer->data;
    if (transport->next_address) {
        try_next_address(transport);
    }
}

static void on_attempt_failed(transport_t *transport, attempt_t *attempt, struct lws *wsi)
{
    attempt->wsi = NULL;
    if (!transport->failure) {
        transport->failure =
            failure_explain(transport->url, attempt->is_upgrading, wsi, transport->failure_text);
    }
    if (!transport->is_starting) {
        try_next_address(transport);
    }
}

static void on_attempt_event(transport_t *transport, attempt_t *attempt,
                             enum lws_callback_reasons reason)
{
    switch (reason) {
    case LWS_CALLBACK_CLIENT_APPEND_HANDSHAKE_HEADER:
        attempt->is_upgrading = true;
        transport->step = UPGRADING;
        break;
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        transport->step = OPEN;
        transport->wsi = attempt->wsi;
        attempt->wsi = NULL;
        stop_attempts(transport);
        lws_callback_on_writable(transport->wsi);
        break;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        on_attempt_failed(transport, attempt, attempt->wsi);
        break;
    case LWS_CALLBACK_WSI_DESTROY:
        /* A peer that closes during the WebSocket handshake causes no other callback. */
        on_attempt_failed(transport, attempt, NULL);
        break;
    default:
        break;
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

static void on_websocket_event(transport_t *transport, enum lws_callback_reasons reason,
                               const uint8_t *in, size_t size)
{
    switch (reason) {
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
    case LWS_CALLBACK_CLIENT_CLOSED:
    case LWS_CALLBACK_WSI_DESTROY:
        on_closed(transport);
        break;
    default:
        break;
    }
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in,
                    size_t size)
{
    (void)user;
    transport_t *transport = wsi ? lws_context_user(lws_get_context(wsi)) : NULL;
    if (!transport) {
        return 0;
    }
    attempt_t *attempt = wsi == transport->wsi ? NULL : find_attempt(transport, wsi);
    if (!attempt && wsi != transport->wsi) {
        return 0; /* it has been given up */
    }
    struct lws *outer = transport->calling;
    transport->calling = wsi;
    if (attempt) {
        on_attempt_event(transport, attempt, reason);
    } else {
        on_websocket_event(transport, reason, in, size);
    }
    transport->calling = outer;
    return wsi == transport->wsi || find_attempt(transport, wsi) ? 0 : -1;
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
        end(transport, IRRELAY_ERROR_RESOLVE, "Cannot look up %s: %s. Check the name.%s",
            transport->url->host, uv_strerror(status), failure_proxy_remark());
    } else {
        transport->step = CONNECTING;
        try_next_address(transport);
    }
}

void transport_connect(transport_t *transport)
{
    transport->step = RESOLVING;
    transport->failure = 0;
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
    step_t step = transport->step;
    if (transport->failure && (step == CONNECTING || step == UPGRADING)) {
        end(transport, transport->failure, "%s", transport->failure_text);
        return;
    }
    end(transport, steps[step].error, "%s %s timed out after %g s.%s", steps[step].what,
        transport->url->authority, waited_ms / 1000.0,
        step < UPGRADING ? failure_proxy_remark() : "");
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

static bool start_libwebsockets(transport_t *transport)
{
    static const struct lws_protocols protocols[] = {
        {IRR_SUBPROTOCOL, on_event, .rx_buffer_size = RECEIVE_BUFFER_BYTES},
        {0},
    };
    static const lws_retry_bo_t no_pings = {0};
    void *loops[] = {transport->loop};
    const struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .options =
            LWS_SERVER_OPTION_LIBUV | (transport->tls ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0),
        .foreign_loops = loops,
        .pcontext = &transport->context,
        .user = transport,
        .gid = -1,
        .uid = -1,
        .fd_limit_per_thread = MAX_DESCRIPTORS,
        .timeout_secs = NEVER_S,
        .connect_timeout_secs = NEVER_S,
        .http_proxy_address = "",
        /* Its own settings would also trust the certificates in the folder ../share. */
        .provided_client_ssl_ctx = transport->tls,
        .retry_and_idle_policy = &no_pings,
    };
    transport->context = create_guarded_context(&info);
    return transport->context != NULL;
}

int transport_new(transport_t **result, uv_loop_t *loop, const irr_url_t *url, const char *ca_file,
                  transport_events_t events)
{
    transport_t *transport = *result = calloc(1, sizeof *transport);
    if (!transport) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    transport->loop = loop;
    transport->url = url;
    transport->events = events;
    uv_timer_init(loop, &transport->next_address_timer);
    transport->next_address_timer.data = transport;
    /* A file that cannot be read is reported even where ws:// will not need it. */
    bool has_tls = url->is_secure || ca_file;
    int error = has_tls ? certificate_new_context(&transport->tls, url, ca_file) : IRRELAY_OK;
    if (!error && !start_libwebsockets(transport)) {
        error = IRRELAY_ERROR_PLUGIN;
    }
    return error;
}

void transport_free(transport_t *transport)
{
    transport_disconnect(transport);
    uv_close((uv_handle_t *)&transport->next_address_timer, NULL);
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
    SSL_CTX_free(transport->tls);
    uv_freeaddrinfo(transport->addresses);
    irr_assembler_free(&transport->assembler);
    free(transport);
}
