#include "server/server.h"

#include "server/net/connection.h"
#include "server/room/keys.h"
#include "server/net/listener.h"
#include "server/base/log.h"
#include "server/room/member.h"
#include "server/net/peers.h"
#include "server/room/room.h"
#include "server/net/tls.h"
#include "server/net/tls_tunnel.h"

#include <stdlib.h>

#define TICK_MS 500
#define STOPPING_TICK_MS 10
#define CLOSE_WAIT_NS IRR_SECOND /* for clients to take their Close frames */
#define DRAINED_QUIET_NS (3 * IRR_SECOND)
#define SHUTDOWN_REASON "The relay is shutting down."

/* Everything that this turn of the loop queued goes out here, in one write per connection. */
static void on_flush(uv_prepare_t *handle)
{
    server_t *server = handle->data;
    while (!list_is_empty(&server->dirty) || !list_is_empty(&server->closing)) {
        members_flush(server);
        connections_close_due(server);
    }
}

static void dismiss_rooms(server_t *server, int64_t quiet_ns)
{
    int64_t now_ns = server_now(server);
    LIST_EACH (node, &server->rooms) {
        room_t *room = LIST_OWNER(node, room_t, node);
        if (!room->active_ns || now_ns - room->active_ns >= quiet_ns) {
            room_dismiss(room, IRRELAY_ERROR_SHUTDOWN, SHUTDOWN_REASON);
        }
    }
}

static void on_stopping_tick(uv_timer_t *timer)
{
    server_t *server = timer->data;
    bool is_empty = server->metrics.connections == 0 && list_is_empty(&server->tunnels);
    if (!is_empty && server_now(server) < server->deadline_ns) {
        return;
    }
    server->is_stopped = true;
    tunnels_expire(server, IRR_NEVER);
    connections_stop(server);
    uv_close((uv_handle_t *)&server->tick, NULL);
    uv_close((uv_handle_t *)&server->flush, NULL);
    for (size_t i = 0; i < IRR_COUNT(server->signals); i++) {
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    }
}

static void stop(server_t *server)
{
    if (server->stopping) {
        return;
    }
    server->stopping = server->draining = true;
    server->deadline_ns = server_now(server) + CLOSE_WAIT_NS;
    listener_stop(server);
    dismiss_rooms(server, 0);
    connections_dismiss_unjoined(server, IRR_NEVER, IRRELAY_ERROR_SHUTDOWN, SHUTDOWN_REASON);
    on_flush(&server->flush);
    uv_timer_start(&server->tick, on_stopping_tick, STOPPING_TICK_MS, STOPPING_TICK_MS);
}

static void drain(server_t *server)
{
    dismiss_rooms(server, DRAINED_QUIET_NS);
    members_flush(server);
    if (server->metrics.members == 0 || server_now(server) >= server->deadline_ns) {
        stop(server);
    }
}

static void on_tick(uv_timer_t *timer)
{
    server_t *server = timer->data;
    int64_t now_ns = server_now(server);
    connections_dismiss_unjoined(server, now_ns, IRRELAY_ERROR_TIMEOUT,
                                 "No HELLO came within the time for a handshake.");
    rooms_tick(server, now_ns);
    tunnels_expire(server, now_ns);
    peers_forget(server, now_ns);
    if (server->draining) {
        drain(server);
    }
}

static void on_signal(uv_signal_t *handle, int number)
{
    server_t *server = handle->data;
    if (number == SIGHUP) {
        tls_reload(server);
        return;
    }
    if (number != SIGTERM || server->draining) {
        log_event(server, LOG_INFO, "stopping", NULL);
        stop(server);
        return;
    }
    log_event(server, LOG_INFO, "draining", NULL);
    server->draining = true;
    server->deadline_ns = server_now(server) + irr_seconds(server->settings->drain_s);
    drain(server);
    LIST_EACH (node, &server->rooms) {
        room_notice(LIST_OWNER(node, room_t, node), IRRELAY_OK,
                    "The relay will shut down once this exchange is over.");
    }
}

static void start_handles(server_t *server)
{
    server->flush.data = server->tick.data = server;
    uv_prepare_init(server->loop, &server->flush);
    uv_prepare_start(&server->flush, on_flush);
    uv_timer_init(server->loop, &server->tick);
    uv_timer_start(&server->tick, on_tick, TICK_MS, TICK_MS);
    const int numbers[IRR_COUNT(server->signals)] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < IRR_COUNT(numbers); i++) {
        server->signals[i].data = server;
        uv_signal_init(server->loop, &server->signals[i]);
        uv_signal_start(&server->signals[i], on_signal, numbers[i]);
    }
}

static int serve(server_t *server)
{
    if (!keys_random(server->secret, sizeof server->secret) ||
        !keys_random(&server->rooms_by_name.seed, sizeof(uint64_t)) ||
        !keys_random(&server->peers_by_address.seed, sizeof(uint64_t))) {
        return failure("irrelayd", "the system gives no random numbers");
    }
    if (!tls_start(server)) {
        return EXIT_FAILURE;
    }
    if (!connections_start(server)) {
        return failure("irrelayd", "libwebsockets did not start; is its libuv plugin "
                                   "(libwebsockets-evlib-uv) installed?");
    }
    start_handles(server);
    bool listening = listener_start(server);
    if (!listening) {
        stop(server);
    }
    uv_run(server->loop, UV_RUN_DEFAULT);
    /* libwebsockets frees itself only when asked again, after its handles have closed. */
    connections_stop(server);
    rooms_tick(server, IRR_NEVER);
    peers_forget(server, IRR_NEVER);
    return listening ? EXIT_SUCCESS : EXIT_FAILURE;
}

void server_init(server_t *server, uv_loop_t *loop, const settings_t *settings,
                 const irr_profile_t *profile)
{
    server->loop = loop;
    server->settings = settings;
    server->profile = profile;
    server->start_ns = uv_hrtime();
    list_t *lists[] = {&server->rooms,   &server->idle_peers, &server->unjoined,
                       &server->closing, &server->dirty,      &server->tunnels};
    for (size_t i = 0; i < IRR_COUNT(lists); i++) {
        list_init(lists[i]);
    }
}

int server_run(const settings_t *settings, const irr_profile_t *profile)
{
    uv_loop_t loop;
    server_t *server = calloc(1, sizeof *server);
    if (!server || uv_loop_init(&loop) < 0) {
        free(server);
        return failure("irrelayd", "cannot make an event loop");
    }
    server_init(server, &loop, settings, profile);
    int status = serve(server);
    tls_free(server);
    uv_loop_close(&loop);
    free(server);
    return status;
}
