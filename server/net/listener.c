#include "server/net/listener.h"

#include "common/address.h"
#include "server/base/log.h"
#include "server/net/tls_tunnel.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#define ACCEPTS_PER_TURN 16 /* so that many at once do not hold up the players */
#define RETRY_MS 250
/* By default the kernel keeps megabytes for a stalled reader, which --queue-bytes cannot count. */
#define SEND_BUFFER_BYTES (128 * 1024)

struct listener {
    runtime_t *runtime;
    connections_t *connections;
    tls_t *tls; /* NULL without TLS */
    int socket;
    /* For the next TLS client. It is made before accepting, so that the client waits in the
     * backlog if descriptors have run out, instead of being dropped. */
    int pair[2];
    bool has_pair, is_on_loopback;
    bool has_logged_failure;
    uv_poll_t poll;
    uv_timer_t retry;
};

static void on_readable(uv_poll_t *poll, int status, int events);

static void set_option(int socket, int level, int option, int value)
{
    setsockopt(socket, level, option, &value, sizeof value);
}

static void on_retry(uv_timer_t *timer)
{
    listener_t *listener = timer->data;
    uv_poll_start(&listener->poll, UV_READABLE, on_readable);
}

/* New clients wait in the backlog meanwhile. Open connections are not affected. */
static void pause_accepting(listener_t *listener, int64_t time_ms)
{
    uv_poll_stop(&listener->poll);
    uv_timer_start(&listener->retry, on_retry, (uint64_t)time_ms, 0);
}

static void on_accept_failed(listener_t *listener)
{
    if (!listener->has_logged_failure) {
        log_event(listener->runtime, LOG_WARNING, "cannot accept", "reason", strerror(errno), NULL);
    }
    listener->has_logged_failure = true;
    listener->runtime->totals.accept_failures_total++;
    pause_accepting(listener, RETRY_MS);
}

static void configure_socket(int socket)
{
    fcntl(socket, F_SETFL, O_NONBLOCK);
    set_option(socket, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES);
}

/* Returns false if the next TLS client has to wait. */
static bool prepare_tunnel(listener_t *listener)
{
    int64_t wait_ns = tls_wait_ns(listener->tls);
    if (wait_ns > 0) {
        pause_accepting(listener, wait_ns / IRR_MS + 1);
        return false;
    }
    if (!listener->has_pair && socketpair(AF_UNIX, SOCK_STREAM, 0, listener->pair) < 0) {
        on_accept_failed(listener);
        return false;
    }
    listener->has_pair = true;
    return true;
}

static void adopt_through_tunnel(listener_t *listener, connection_t *connection, int socket)
{
    if (!tls_allow_handshake(listener->tls, connection->over_limit)) {
        listener->runtime->totals.limited_total++;
        close(socket);
        connection_free(connection);
        return;
    }
    listener->has_pair = false;
    configure_socket(listener->pair[0]);
    configure_socket(listener->pair[1]);
    connection->tunnel =
        tunnel_new(listener->tls, socket, listener->pair[0], connection->peer->address);
    /* Without a tunnel libwebsockets finds the pair closed, as if the client had gone. */
    connection_adopt(connection, listener->pair[1]);
}

static void adopt_client(listener_t *listener, int socket, const struct sockaddr_storage *address)
{
    connection_t *connection = connection_new(listener->connections, address);
    if (!connection) {
        close(socket);
        return;
    }
    configure_socket(socket);
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    if (listener->tls) {
        adopt_through_tunnel(listener, connection, socket);
    } else {
        connection_adopt(connection, socket);
    }
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    listener_t *listener = poll->data;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        if (listener->tls && !prepare_tunnel(listener)) {
            return;
        }
        struct sockaddr_storage address = {0};
        socklen_t size = sizeof address;
        int socket = accept(listener->socket, (struct sockaddr *)&address, &size);
        if (socket < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
                on_accept_failed(listener);
            }
            return;
        }
        listener->has_logged_failure = false;
        adopt_client(listener, socket, &address);
    }
}

/* Returns the socket, with the port it got in `address`; or -1, with errno set. */
static int listen_on(struct sockaddr_storage *address)
{
    socklen_t size =
        address->ss_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    int listening = socket(address->ss_family, SOCK_STREAM, 0);
    if (listening < 0) {
        return -1;
    }
    set_option(listening, SOL_SOCKET, SO_REUSEADDR, 1);
    if (address->ss_family == AF_INET6) {
        set_option(listening, IPPROTO_IPV6, IPV6_V6ONLY, 0); /* [::] means IPv4 too */
    }
    if (bind(listening, (struct sockaddr *)address, size) < 0 || listen(listening, SOMAXCONN) < 0 ||
        getsockname(listening, (struct sockaddr *)address, &size) < 0) {
        int error = errno;
        close(listening);
        errno = error;
        return -1;
    }
    return listening;
}

static void print_address(const listener_t *listener, const struct sockaddr_storage *address)
{
    char text[ADDRESS_TEXT_BYTES];
    address_format(address, text);
    printf("listening on %s://%s\n", listener->tls ? "wss" : "ws", text);
    if (listener->tls && listener->runtime->settings->tls_self_signed) {
        printf("fingerprint %s (give it to clients as --pin, or as #pin= after a room's URL)\n",
               listener->tls->identity->fingerprint);
    }
    fflush(stdout);
}

listener_t *listener_start(connections_t *connections, tls_t *tls)
{
    runtime_t *runtime = connections->runtime;
    struct sockaddr_storage address;
    const char *problem = address_parse(runtime->settings->listen, &address);
    int socket = problem ? -1 : listen_on(&address);
    listener_t *listener = socket < 0 ? NULL : calloc(1, sizeof *listener);
    if (!listener) {
        failure("irrelayd", "cannot listen on %s: %s. Choose another address with --listen.",
                runtime->settings->listen, problem ? problem : strerror(errno));
        return NULL;
    }
    listener->runtime = runtime;
    listener->connections = connections;
    listener->tls = tls;
    listener->socket = socket;
    listener->poll.data = listener->retry.data = listener;
    uv_timer_init(runtime->loop, &listener->retry);
    uv_poll_init_socket(runtime->loop, &listener->poll, socket);
    uv_poll_start(&listener->poll, UV_READABLE, on_readable);
    listener->is_on_loopback = address_is_loopback(&address);
    print_address(listener, &address);
    return listener;
}

bool listener_is_on_loopback(const listener_t *listener)
{
    return listener->is_on_loopback;
}

static void on_retry_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void on_poll_closed(uv_handle_t *handle)
{
    listener_t *listener = handle->data;
    close(listener->socket);
    if (listener->has_pair) {
        close(listener->pair[0]);
        close(listener->pair[1]);
    }
    uv_close((uv_handle_t *)&listener->retry, on_retry_closed);
}

void listener_stop(listener_t *listener)
{
    if (listener) {
        uv_timer_stop(&listener->retry);
        uv_close((uv_handle_t *)&listener->poll, on_poll_closed);
    }
}
