#include "server/server.h"

#include "server/base/log.h"
#include "server/net/tls_tunnel.h"
#include "server/room/dispatch.h"
#include "server/room/keys.h"
#include "server/room/member.h"
#include "server/room/rooms.h"
#include "server/site/exchange.h"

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
    while (!list_is_empty(&server->rooms.dirty) || !list_is_empty(&server->connections.closing)) {
        rooms_flush(&server->rooms);
        connections_close_due(&server->connections);
    }
}

static void dismiss_rooms(server_t *server, int64_t quiet_ns)
{
    int64_t now_ns = runtime_now(&server->runtime);
    LIST_EACH (node, &server->rooms.list) {
        room_t *room = LIST_OWNER(node, room_t, node);
        if (!room->busy_ns || now_ns - room->busy_ns >= quiet_ns) {
            room_dismiss(room, IRRELAY_ERROR_SHUTDOWN, SHUTDOWN_REASON);
        }
    }
}

static void on_stopping_tick(uv_timer_t *timer)
{
    server_t *server = timer->data;
    bool is_empty = server->connections.count == 0 &&
                    (!server->tls || list_is_empty(&server->tls->released_tunnels));
    if (!is_empty && runtime_now(&server->runtime) < server->deadline_ns) {
        return;
    }
    tunnels_stop(server->tls);
    connections_stop(&server->connections);
    uv_close((uv_handle_t *)&server->tick, NULL);
    uv_close((uv_handle_t *)&server->flush, NULL);
    for (size_t i = 0; i < IRR_COUNT(server->signals); i++) {
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    }
}

static void stop(server_t *server)
{
    if (server->is_stopping) {
        return;
    }
    server->is_stopping = server->rooms.is_draining = true;
    server->deadline_ns = runtime_now(&server->runtime) + CLOSE_WAIT_NS;
    listener_stop(server->listener);
    dismiss_rooms(server, 0);
    connections_close_unjoined(&server->connections, IRR_NEVER, IRRELAY_ERROR_SHUTDOWN,
                               SHUTDOWN_REASON);
    on_flush(&server->flush);
    uv_timer_start(&server->tick, on_stopping_tick, STOPPING_TICK_MS, STOPPING_TICK_MS);
}

static void drain(server_t *server)
{
    dismiss_rooms(server, DRAINED_QUIET_NS);
    rooms_flush(&server->rooms);
    if (server->rooms.member_count == 0 || runtime_now(&server->runtime) >= server->deadline_ns) {
        stop(server);
    }
}

static void on_tick(uv_timer_t *timer)
{
    server_t *server = timer->data;
    int64_t now_ns = runtime_now(&server->runtime);
    connections_tick(&server->connections, now_ns);
    rooms_tick(&server->rooms, now_ns);
    tunnels_expire(server->tls, now_ns);
    peers_forget(&server->connections.peers, now_ns);
    if (server->rooms.is_draining) {
        drain(server);
    }
}

static void on_signal(uv_signal_t *handle, int number)
{
    server_t *server = handle->data;
    if (number == SIGHUP) {
        tls_reload(&server->runtime, server->tls);
        return;
    }
    if (number != SIGTERM || server->rooms.is_draining) {
        log_event(&server->runtime, LOG_INFO, "stopping", NULL);
        stop(server);
        return;
    }
    log_event(&server->runtime, LOG_INFO, "draining", NULL);
    server->rooms.is_draining = true;
    server->deadline_ns =
        runtime_now(&server->runtime) + irr_seconds(server->runtime.settings->drain_s);
    drain(server);
    LIST_EACH (node, &server->rooms.list) {
        room_notice(LIST_OWNER(node, room_t, node), IRRELAY_OK,
                    "The relay will shut down once this exchange is over.");
    }
}

static void start_handles(server_t *server)
{
    server->flush.data = server->tick.data = server;
    uv_prepare_init(server->runtime.loop, &server->flush);
    uv_prepare_start(&server->flush, on_flush);
    uv_timer_init(server->runtime.loop, &server->tick);
    uv_timer_start(&server->tick, on_tick, TICK_MS, TICK_MS);
    const int numbers[IRR_COUNT(server->signals)] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < IRR_COUNT(numbers); i++) {
        server->signals[i].data = server;
        uv_signal_init(server->runtime.loop, &server->signals[i]);
        uv_signal_start(&server->signals[i], on_signal, numbers[i]);
    }
}

static int serve(server_t *server)
{
    if (!keys_random(server->rooms.secret, sizeof server->rooms.secret) ||
        !keys_random(&server->rooms.by_name.seed, sizeof(uint64_t)) ||
        !keys_random(&server->connections.peers.by_address.seed, sizeof(uint64_t))) {
        return failure("irrelayd", "the system gives no random numbers");
    }
    if (!tls_start(&server->runtime, &server->tls)) {
        return EXIT_FAILURE;
    }
    if (!connections_start(&server->connections)) {
        return failure("irrelayd", "%s", irrelay_strerror(IRRELAY_ERROR_PLUGIN));
    }
    start_handles(server);
    server->listener = listener_start(&server->connections, server->tls);
    bool listening = server->listener != NULL;
    server->site.tls = server->tls;
    server->site.is_on_loopback = listening && listener_is_on_loopback(server->listener);
    if (!listening) {
        stop(server);
    }
    uv_run(server->runtime.loop, UV_RUN_DEFAULT);
    /* libwebsockets frees itself only when asked again, after its handles have closed. */
    connections_stop(&server->connections);
    rooms_tick(&server->rooms, IRR_NEVER);
    peers_forget(&server->connections.peers, IRR_NEVER);
    return listening ? EXIT_SUCCESS : EXIT_FAILURE;
}

void server_init(server_t *server, uv_loop_t *loop, const settings_t *settings,
                 const irr_profile_t *profile)
{
    runtime_t *runtime = &server->runtime;
    *runtime = (runtime_t){loop, settings, profile, uv_hrtime()};
    rooms_init(&server->rooms, runtime);
    server->site = (site_t){runtime, &server->connections, &server->rooms};
    connections_init(
        &server->connections, runtime,
        (handlers_t){&dispatch_handler, &server->rooms, &exchange_handler, &server->site});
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
    tls_free(server->tls);
    uv_loop_close(&loop);
    free(server);
    return status;
}
