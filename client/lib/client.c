/* The client core on libuv and libwebsockets: its transport, its timer and the calls that wait. */
#include "client/lib/client.h"

#include "client/lib/certificate.h"
#include "client/lib/transport.h"

#include <stdlib.h>

typedef struct {
    irrelay_client_t *client;
    transport_t *transport;
    uv_loop_t loop;
    uv_timer_t tick; /* for the core's deadline */
    uv_timer_t wake; /* for the caller's */
} network_t;

int64_t irrelay_now_ns(void)
{
    return (int64_t)uv_hrtime();
}

static network_t *network_of(const irrelay_client_t *client)
{
    return irr_client_transport_user(client);
}

static void start_timer(uv_timer_t *timer, uv_timer_cb callback, int64_t deadline_ns)
{
    int64_t left_ns = deadline_ns - irrelay_now_ns();
    uv_update_time(timer->loop);
    uv_timer_start(timer, callback, left_ns > 0 ? (uint64_t)((left_ns - 1) / IRR_MS + 1) : 0, 0);
}

static void on_tick(uv_timer_t *timer);

static void schedule_tick(network_t *network)
{
    int64_t deadline_ns = irr_client_deadline_ns(network->client);
    if (deadline_ns != IRR_NEVER) {
        start_timer(&network->tick, on_tick, deadline_ns);
    }
}

static void on_tick(uv_timer_t *timer)
{
    network_t *network = timer->data;
    /* An event that the tick makes must reach the caller before the loop sleeps. */
    uv_stop(timer->loop);
    irr_client_tick(network->client);
    schedule_tick(network);
}

/* ---- Between the core and the transport ---- */

static int64_t read_clock(void *network)
{
    (void)network;
    return irrelay_now_ns();
}

static void start_connecting(void *network)
{
    transport_connect(((network_t *)network)->transport);
}

static void disconnect(void *network)
{
    transport_disconnect(((network_t *)network)->transport);
}

static void time_out(void *network, int waited_ms)
{
    transport_time_out(((network_t *)network)->transport, waited_ms);
}

static bool send_message(void *network, const uint8_t *message, size_t size)
{
    return transport_send(((network_t *)network)->transport, message, size);
}

static void on_received(void *network, const uint8_t *message, size_t size)
{
    irr_client_received(((network_t *)network)->client, message, size);
}

static void on_writable(void *network)
{
    irr_client_writable(((network_t *)network)->client);
}

static void on_ended(void *network, int error, const char *text)
{
    irr_client_ended(((network_t *)network)->client, error, text);
    schedule_tick(network);
}

/* ---- Opening and closing ---- */

static int start(network_t *network, const irrelay_config_t *config)
{
    uint64_t random[IRR_CLIENT_RANDOM_WORDS];
    if (uv_random(NULL, NULL, random, sizeof random, 0, NULL) < 0) {
        return IRRELAY_ERROR_SYSTEM;
    }
    const irr_transport_t transport = {network,    read_clock, start_connecting,
                                       disconnect, time_out,   send_message};
    int error = irr_client_new(config, &transport, random, &network->client);
    if (error) {
        return error;
    }
    const irr_url_t *url = irr_client_url(network->client);
    /* A pin on a plain connection would promise a check that nothing makes. */
    if ((config->pin || url->pin[0]) && (!url->is_secure || !certificate_is_pin(url->pin))) {
        return IRRELAY_ERROR_INVALID;
    }
    const transport_events_t events = {on_received, on_writable, on_ended, network};
    error = transport_new(&network->transport, &network->loop, url, config->ca_file, events);
    if (!error) {
        irr_client_start(network->client);
        schedule_tick(network);
    }
    return error;
}

static void free_network(network_t *network)
{
    uv_close((uv_handle_t *)&network->wake, NULL);
    uv_close((uv_handle_t *)&network->tick, NULL);
    if (network->transport) {
        irr_client_hang_up(network->client);
        transport_free(network->transport);
    }
    uv_run(&network->loop, UV_RUN_DEFAULT);
    uv_loop_close(&network->loop);
    irr_client_free(network->client);
    free(network);
}

int irrelay_open(const irrelay_config_t *given, irrelay_client_t **client)
{
    if (!client) {
        return IRRELAY_ERROR_INVALID;
    }
    *client = NULL;
    irrelay_config_t config;
    int error = irr_client_read_config(given, &config);
    if (error) {
        return error;
    }
    network_t *network = calloc(1, sizeof *network);
    if (!network) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    if (uv_loop_init(&network->loop) < 0) {
        free(network);
        return IRRELAY_ERROR_SYSTEM;
    }
    uv_timer_init(&network->loop, &network->wake);
    uv_timer_init(&network->loop, &network->tick);
    network->tick.data = network;
    error = start(network, &config);
    if (error) {
        free_network(network);
        return error;
    }
    *client = network->client;
    return IRRELAY_OK;
}

void irrelay_close(irrelay_client_t *client)
{
    if (client) {
        free_network(network_of(client));
    }
}

/* ---- Waiting ---- */

static void on_wake(uv_timer_t *timer)
{
    /* Timers run before the loop sleeps, and this one may be due by then. */
    uv_stop(timer->loop);
}

static int64_t deadline_after(int timeout_ms)
{
    return timeout_ms < 0 ? IRR_NEVER : irrelay_now_ns() + timeout_ms * IRR_MS;
}

/* Runs the loop once. Returns false if the deadline had passed. */
static bool run_loop(irrelay_client_t *client, int64_t deadline_ns)
{
    network_t *network = network_of(client);
    if (deadline_ns <= irrelay_now_ns()) {
        uv_run(&network->loop, UV_RUN_NOWAIT);
        return false;
    }
    start_timer(&network->wake, on_wake, deadline_ns);
    uv_run(&network->loop, UV_RUN_ONCE);
    uv_timer_stop(&network->wake);
    return true;
}

void client_wait(irrelay_client_t *client, int64_t deadline_ns)
{
    run_loop(client, irr_client_has_input(client) ? 0 : deadline_ns);
}

int irrelay_poll(irrelay_client_t *client, const irrelay_event_t **event, int timeout_ms)
{
    *event = NULL;
    if (irr_client_is_finished(client)) {
        return IRRELAY_ERROR_CLOSED;
    }
    int64_t deadline_ns = deadline_after(timeout_ms);
    bool has_time = true;
    while (!(*event = irr_client_next_event(client)) && has_time) {
        has_time = run_loop(client, deadline_ns);
    }
    return *event != NULL;
}

int irrelay_descriptor(const irrelay_client_t *client)
{
    return uv_backend_fd(&network_of(client)->loop);
}

int irrelay_timeout_ms(const irrelay_client_t *client)
{
    if (irr_client_is_finished(client)) {
        return -1;
    }
    return irr_client_has_input(client) ? 0 : uv_backend_timeout(&network_of(client)->loop);
}

static int await_acknowledgement(irrelay_client_t *client, int64_t deadline_ns)
{
    int result;
    bool has_time = true;
    while ((result = irr_client_acknowledged(client)) == IRRELAY_ERROR_BUSY && has_time) {
        has_time = run_loop(client, deadline_ns);
    }
    return result == IRRELAY_ERROR_BUSY ? IRRELAY_ERROR_TIMEOUT : result;
}

int irrelay_flush(irrelay_client_t *client, int timeout_ms)
{
    irr_client_flush(client);
    return await_acknowledgement(client, deadline_after(timeout_ms));
}

int irrelay_leave(irrelay_client_t *client, int timeout_ms)
{
    int64_t deadline_ns = deadline_after(timeout_ms);
    int error = irrelay_flush(client, timeout_ms);
    if (!error) {
        irr_client_say_goodbye(client);
        await_acknowledgement(client, deadline_ns);
        irr_client_hang_up(client);
    }
    return error;
}
