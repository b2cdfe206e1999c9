#include "client/bridges/gbe/gbe_peer.h"

static void accept_caller(gbe_peer_t *peer);

static void on_closed(uv_handle_t *handle)
{
    gbe_peer_t *peer = handle->data;
    if (--peer->open_handles == 0 && peer->has_caller && !peer->bridge->stopping) {
        accept_caller(peer);
    }
}

static void hang_up(gbe_peer_t *peer)
{
    if (uv_is_closing((uv_handle_t *)&peer->from)) {
        return;
    }
    uv_close((uv_handle_t *)&peer->from, on_closed);
    uv_close((uv_handle_t *)&peer->to, on_closed);
    if (peer->is_connected) {
        peer->is_connected = false;
        peer->lost(peer->bridge);
    }
}

void gbe_peer_send(gbe_peer_t *peer, const uint8_t *bytes, size_t size)
{
    /* GBE+ answers or waits after a few bytes, so they always fit. If it has gone, its other
     * connection tells us. */
    if (peer->is_connected) {
        uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned)size);
        uv_try_write((uv_stream_t *)&peer->to, &buffer, 1);
    }
}

static void lend_input(uv_handle_t *handle, size_t wanted, uv_buf_t *buffer)
{
    (void)wanted;
    gbe_peer_t *peer = handle->data;
    *buffer = uv_buf_init(peer->input, sizeof peer->input);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer)
{
    gbe_peer_t *peer = stream->data;
    if (size < 0) {
        hang_up(peer);
    }
    for (ssize_t i = 0; i < size; i++) {
        uint8_t byte = (uint8_t)buffer->base[i];
        int value = peer->half_message;
        peer->half_message = value < 0 ? byte : -1;
        if (value >= 0) {
            peer->message(peer->bridge, (uint8_t)value, byte);
        }
    }
}

static void on_dialled(uv_connect_t *request, int error)
{
    gbe_peer_t *peer = request->data;
    if (error == UV_ECANCELED) {
        return;
    }
    if (error) {
        bridge_say(peer->bridge,
                   "GBE+ reached the bridge, but the bridge cannot reach GBE+ on port %d: %s. "
                   "Check netplay_server_port, and restart the game.",
                   peer->dial_port, uv_strerror(error));
        hang_up(peer);
        return;
    }
    peer->is_connected = true;
    peer->half_message = -1;
    uv_tcp_nodelay(&peer->to, 1);
    uv_read_start((uv_stream_t *)&peer->from, lend_input, on_read);
    peer->connected(peer->bridge);
}

static void accept_caller(gbe_peer_t *peer)
{
    uv_tcp_init(&peer->bridge->loop, &peer->from);
    uv_tcp_init(&peer->bridge->loop, &peer->to);
    peer->from.data = peer->to.data = peer->dialling.data = peer;
    peer->open_handles = 2;
    peer->has_caller = false;
    struct sockaddr_in address;
    uv_ip4_addr("127.0.0.1", peer->dial_port, &address);
    int error = uv_accept((uv_stream_t *)&peer->listener, (uv_stream_t *)&peer->from);
    if (!error) {
        error = uv_tcp_connect(&peer->dialling, &peer->to, (struct sockaddr *)&address, on_dialled);
    }
    if (error) {
        on_dialled(&peer->dialling, error);
    }
}

/* A new caller replaces the old one, which a restarted game may have left behind. */
static void on_caller(uv_stream_t *listener, int error)
{
    gbe_peer_t *peer = listener->data;
    if (error) {
        return;
    }
    peer->has_caller = true;
    if (peer->open_handles) {
        hang_up(peer);
    } else {
        accept_caller(peer);
    }
}

int gbe_peer_listen(gbe_peer_t *peer, int *port)
{
    struct sockaddr_in address;
    int size = sizeof address;
    uv_ip4_addr("127.0.0.1", *port, &address);
    uv_tcp_init(&peer->bridge->loop, &peer->listener);
    peer->listener.data = peer;
    int error = uv_tcp_bind(&peer->listener, (struct sockaddr *)&address, 0);
    error = error ? error : uv_listen((uv_stream_t *)&peer->listener, 4, on_caller);
    error = error ? error : uv_tcp_getsockname(&peer->listener, (struct sockaddr *)&address, &size);
    *port = ntohs(address.sin_port);
    return error;
}
