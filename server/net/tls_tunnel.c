#include "server/net/tls_tunnel.h"

#include "proto/base/bytes.h"
#include "server/base/log.h"
#include "server/net/outlet.h"
#include "server/net/socket.h"

#include <ctype.h>
#include <mbedtls/error.h>
#include <stdlib.h>
#include <unistd.h>

#define RECORD_BYTES 16384 /* the most that one TLS record carries */
/* mbedTLS skips warning alerts for as long as they come, which would keep a thread for ever. */
#define MAX_HANDSHAKE_BYTES 32768
/* Even in the smallest records, this much fits an outlet. */
#define MAX_DIRECT_BYTES 65536
#define END_OF_REQUEST 0x0D0A0D0A /* CR LF CR LF */
#define LINGER_NS (2 * IRR_SECOND)
#define PLAIN_HTTP_ANSWER                                                           \
    "HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\nConnection: close\r\n" \
    "\r\nThis relay speaks TLS. Use https:// or wss://.\n"

typedef struct {
    uv_poll_t poll;
    int polled_events; /* the events that `poll` is started for */
    bool has_ended;    /* nothing more is taken from this side */
    bool is_shut;      /* it has been told that nothing more comes */
    outlet_t outlet;
} side_t;

struct tunnel {
    tls_t *tls;
    side_t client, relay;
    tls_identity_t *identity;
    mbedtls_ssl_context ssl;
    irr_reader_t arrived; /* read from the client, and not yet by mbedTLS */
    uint64_t decrypted_bytes;
    uint32_t last_decrypted;           /* four bytes, kept until there is an interceptor */
    tunnel_interceptor_t *interceptor; /* or NULL */
    void *user;
    /* Whether the pair may hold bytes that a direct write must not overtake. */
    bool is_pair_in_use;

    /* A handshake takes milliseconds, so its steps run on libuv's threads. While it `is_working`,
     * `ssl` and the client's outlet are theirs. */
    uv_work_t work;
    bool is_working, is_established;
    int work_result;
    size_t handshake_bytes;

    bool is_released, is_closing;
    int open_handles;
    list_t node; /* in `released_tunnels` */
    int64_t deadline_ns;
    char address[INET6_ADDRSTRLEN];
};

static void on_ready(uv_poll_t *poll, int status, int events);

static int give_to_client(void *user, const uint8_t *bytes, size_t size)
{
    tunnel_t *tunnel = user;
    outlet_write(&tunnel->client.outlet, bytes, size);
    return (int)size;
}

static int take_from_socket(void *user, uint8_t *bytes, size_t size)
{
    tunnel_t *tunnel = user;
    ssize_t got = recv(tunnel->client.outlet.socket, bytes, size, 0);
    if (got < 0) {
        return socket_would_block() ? MBEDTLS_ERR_SSL_WANT_READ : MBEDTLS_ERR_SSL_CONN_EOF;
    }
    tunnel->handshake_bytes += (size_t)got;
    return tunnel->handshake_bytes > MAX_HANDSHAKE_BYTES ? MBEDTLS_ERR_SSL_UNEXPECTED_MESSAGE
                                                         : (int)got;
}

/* mbedTLS asks for a record's header and then for its body. This makes one system call of that. */
static int take_arrived(void *user, uint8_t *bytes, size_t size)
{
    irr_reader_t *arrived = &((tunnel_t *)user)->arrived;
    size = size < irr_unread(arrived) ? size : irr_unread(arrived);
    if (size == 0) {
        return MBEDTLS_ERR_SSL_WANT_READ;
    }
    memcpy(bytes, arrived->at, size);
    arrived->at += size;
    return (int)size;
}

static void on_closed(uv_handle_t *handle)
{
    tunnel_t *tunnel = handle->data;
    if (--tunnel->open_handles > 0) {
        return;
    }
    side_t *sides[] = {&tunnel->client, &tunnel->relay};
    for (size_t i = 0; i < IRR_COUNT(sides); i++) {
        outlet_break(&sides[i]->outlet);
        close(sides[i]->outlet.socket);
    }
    mbedtls_ssl_free(&tunnel->ssl);
    tls_identity_release(tunnel->identity);
    free(tunnel);
}

static void close_handles(tunnel_t *tunnel)
{
    list_remove(&tunnel->node);
    uv_close((uv_handle_t *)&tunnel->client.poll, on_closed);
    uv_close((uv_handle_t *)&tunnel->relay.poll, on_closed);
}

static void poll_for(side_t *side, int events)
{
    if (events != side->polled_events) {
        side->polled_events = events;
        uv_poll_start(&side->poll, events, on_ready);
    }
}

static void update_side(side_t *side, const side_t *other)
{
    bool is_waiting = side->outlet.waiting_bytes > 0;
    if (other->has_ended && !is_waiting && !side->is_shut) {
        side->is_shut = true;
        shutdown(side->outlet.socket, SHUT_WR);
    }
    bool may_read = !side->has_ended && other->outlet.waiting_bytes == 0;
    poll_for(side, (may_read ? UV_READABLE : 0) | (is_waiting ? UV_WRITABLE : 0));
}

/* Call after any event. If one side has ended, this shuts the other, and then it polls for whatever
 * can happen next. The client must close first: closing a socket that has unread bytes resets the
 * connection, and the client could lose what was sent last. */
static void update(tunnel_t *tunnel)
{
    if (tunnel->is_working) {
        return;
    }
    tunnel->client.has_ended |= tunnel->client.outlet.is_broken;
    tunnel->client.has_ended |= tunnel->is_released && !tunnel->is_established;
    tunnel->relay.has_ended |= tunnel->client.has_ended && !tunnel->is_established;
    update_side(&tunnel->client, &tunnel->relay);
    update_side(&tunnel->relay, &tunnel->client);
    bool is_done = tunnel->is_released && tunnel->client.has_ended && tunnel->client.is_shut;
    if (is_done || tunnel->is_closing) {
        close_handles(tunnel);
    }
}

static void fail_handshake(tunnel_t *tunnel, const char *reason)
{
    tunnel->client.has_ended = true;
    tunnel->tls->runtime->totals.tls_failures_total++;
    log_event(tunnel->tls->runtime, LOG_INFO, "handshake failed", "address", tunnel->address,
              "reason", reason, NULL);
}

static void step_handshake(uv_work_t *work)
{
    tunnel_t *tunnel = work->data;
    tunnel->work_result = mbedtls_ssl_handshake(&tunnel->ssl);
}

static void on_stepped(uv_work_t *work, int status)
{
    tunnel_t *tunnel = work->data;
    int result = status < 0 ? MBEDTLS_ERR_SSL_TIMEOUT : tunnel->work_result;
    tunnel->is_working = false;
    if (result == 0) {
        tunnel->is_established = true;
        tunnel->tls->runtime->totals.tls_handshakes_total++;
        mbedtls_ssl_set_bio(&tunnel->ssl, tunnel, give_to_client, take_arrived, NULL);
    } else if (result != MBEDTLS_ERR_SSL_WANT_READ) {
        char reason[160];
        mbedtls_strerror(result, reason, sizeof reason);
        fail_handshake(tunnel, reason);
    }
    update(tunnel);
}

/* An HTTP request begins with a capital letter, and no TLS record does. */
static bool refuse_plain_http(tunnel_t *tunnel)
{
    uint8_t request[RECORD_BYTES];
    int socket = tunnel->client.outlet.socket;
    if (tunnel->handshake_bytes > 0 || recv(socket, request, 1, MSG_PEEK) != 1 ||
        !isupper(request[0])) {
        return false;
    }
    recv(socket, request, sizeof request, 0);
    give_to_client(tunnel, (const uint8_t *)PLAIN_HTTP_ANSWER, strlen(PLAIN_HTTP_ANSWER));
    fail_handshake(tunnel, "The client spoke plain HTTP.");
    return true;
}

static void continue_handshake(tunnel_t *tunnel)
{
    if (!refuse_plain_http(tunnel)) {
        poll_for(&tunnel->client, 0);
        poll_for(&tunnel->relay, 0);
        tunnel->is_working = true;
        uv_queue_work(tunnel->tls->runtime->loop, &tunnel->work, step_handshake, on_stepped);
    }
}

/* Returns how much was read, and notes the side's end. */
static size_t receive(side_t *side, uint8_t bytes[RECORD_BYTES])
{
    ssize_t got = recv(side->outlet.socket, bytes, RECORD_BYTES, 0);
    side->has_ended = got == 0 || (got < 0 && !socket_would_block());
    return got < 0 ? 0 : (size_t)got;
}

static void pass_on(tunnel_t *tunnel, uint8_t *plain, size_t size)
{
    tunnel->decrypted_bytes += size;
    size_t taken = 0;
    if (!tunnel->interceptor) {
        for (size_t i = size > sizeof(uint32_t) ? size - sizeof(uint32_t) : 0; i < size; i++) {
            tunnel->last_decrypted = tunnel->last_decrypted << 8 | plain[i];
        }
    } else if (!tunnel->is_released) {
        taken = tunnel->interceptor(tunnel->user, plain, size);
    }
    outlet_write(&tunnel->relay.outlet, plain + taken, size - taken);
}

static void decrypt(tunnel_t *tunnel)
{
    /* The bytes may finish a record that began earlier, and hold others too. */
    uint8_t bytes[RECORD_BYTES], plain[2 * RECORD_BYTES + 1];
    tunnel->arrived = irr_reader(bytes, receive(&tunnel->client, bytes));
    size_t size = 0;
    int result = 0;
    do {
        size += (size_t)result;
        result = mbedtls_ssl_read(&tunnel->ssl, plain + size, sizeof plain - size);
    } while (result > 0);
    /* mbedTLS stops short like this after refusing to renegotiate, which then ends the line. */
    bool is_intact = result == MBEDTLS_ERR_SSL_WANT_READ && irr_unread(&tunnel->arrived) == 0;
    tunnel->client.has_ended |= !is_intact;
    tunnel->arrived = irr_reader(NULL, 0);
    pass_on(tunnel, plain, size);
}

static void encrypt(tunnel_t *tunnel, const uint8_t *plain, size_t size)
{
    /* A client may have asked for smaller records, so even a little can take several. */
    for (size_t done = 0; done < size;) {
        int result = mbedtls_ssl_write(&tunnel->ssl, plain + done, size - done);
        if (result <= 0) {
            outlet_break(&tunnel->client.outlet);
            return;
        }
        done += (size_t)result;
    }
}

static void encrypt_from_pair(tunnel_t *tunnel)
{
    uint8_t plain[RECORD_BYTES];
    size_t size = receive(&tunnel->relay, plain);
    if (!tunnel->is_established) {
        return;
    }
    tunnel->is_pair_in_use = true; /* the read may have ended in the middle of a frame */
    encrypt(tunnel, plain, size);
    if (tunnel->relay.has_ended) {
        mbedtls_ssl_close_notify(&tunnel->ssl);
    }
}

/* libwebsockets' own pongs can enter the pair unnoticed. They are whole frames, so overtaking them
 * does no harm. */
bool tunnel_write_directly(tunnel_t *tunnel, const uint8_t *frames, size_t size)
{
    if (size > MAX_DIRECT_BYTES || tunnel->client.outlet.waiting_bytes > 0 ||
        (tunnel->is_pair_in_use && socket_unread_bytes(tunnel->relay.outlet.socket) > 0)) {
        tunnel->is_pair_in_use = true;
        return false;
    }
    tunnel->is_pair_in_use = false;
    encrypt(tunnel, frames, size);
    update(tunnel);
    return true;
}

void tunnel_intercept(tunnel_t *tunnel, tunnel_interceptor_t *interceptor, void *user)
{
    if (tunnel->last_decrypted == END_OF_REQUEST) {
        tunnel->interceptor = interceptor;
        tunnel->user = user;
    }
}

uint64_t tunnel_passed_bytes(const tunnel_t *tunnel)
{
    return tunnel->decrypted_bytes - tunnel->relay.outlet.waiting_bytes;
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    tunnel_t *tunnel = poll->data;
    side_t *side = poll == &tunnel->client.poll ? &tunnel->client : &tunnel->relay;
    if (status < 0) {
        /* libuv has stopped the poll. Reading or writing clears the error, and gets what is left.
         */
        events = side->polled_events;
        side->polled_events = 0;
    }
    if (events & UV_WRITABLE) {
        outlet_flush(&side->outlet);
    }
    if (events & UV_READABLE) {
        if (side == &tunnel->relay) {
            encrypt_from_pair(tunnel);
        } else if (tunnel->is_established) {
            decrypt(tunnel);
        } else {
            continue_handshake(tunnel);
        }
    }
    update(tunnel);
}

static bool open_side(tunnel_t *tunnel, side_t *side)
{
    side->poll.data = tunnel;
    bool is_open =
        uv_poll_init_socket(tunnel->tls->runtime->loop, &side->poll, side->outlet.socket) == 0;
    tunnel->open_handles += is_open;
    return is_open;
}

tunnel_t *tunnel_new(tls_t *tls, int client_socket, int relay_socket, const char *address)
{
    tunnel_t *tunnel = calloc(1, sizeof *tunnel);
    if (tunnel) {
        tunnel->tls = tls;
        tunnel->client.outlet.socket = client_socket;
        tunnel->relay.outlet.socket = relay_socket;
    }
    if (!tunnel || !open_side(tunnel, &tunnel->client)) {
        close(client_socket);
        close(relay_socket);
        free(tunnel);
        return NULL;
    }
    list_init(&tunnel->node);
    tunnel->work.data = tunnel;
    tunnel->is_pair_in_use = true; /* the answer to the WebSocket request comes that way */
    snprintf(tunnel->address, sizeof tunnel->address, "%s", address);
    tunnel->identity = tls_identity_hold(tls->identity);
    mbedtls_ssl_init(&tunnel->ssl);
    if (mbedtls_ssl_setup(&tunnel->ssl, &tunnel->identity->config) != 0 ||
        !open_side(tunnel, &tunnel->relay)) {
        uv_close((uv_handle_t *)&tunnel->client.poll, on_closed);
        return NULL;
    }
    mbedtls_ssl_set_bio(&tunnel->ssl, tunnel, give_to_client, take_from_socket, NULL);
    update(tunnel);
    return tunnel;
}

void tunnel_release(tunnel_t *tunnel)
{
    tunnel->is_released = true;
    tunnel->is_closing = tunnel->tls->is_stopped;
    tunnel->deadline_ns = runtime_now(tunnel->tls->runtime) + LINGER_NS;
    list_append(&tunnel->tls->released_tunnels, &tunnel->node);
    if (tunnel->is_working) {
        uv_cancel((uv_req_t *)&tunnel->work);
    }
    update(tunnel);
}

void tunnels_expire(tls_t *tls, int64_t now_ns)
{
    if (!tls) {
        return;
    }
    LIST_EACH (node, &tls->released_tunnels) {
        tunnel_t *tunnel = LIST_OWNER(node, tunnel_t, node);
        if (tunnel->deadline_ns > now_ns) {
            break;
        }
        tunnel->is_closing = true;
        update(tunnel);
    }
}

void tunnels_stop(tls_t *tls)
{
    if (tls) {
        tls->is_stopped = true;
        tunnels_expire(tls, IRR_NEVER);
    }
}
