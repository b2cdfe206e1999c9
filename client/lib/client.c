/* A client's life, and its loop. */
#include "client/lib/client.h"

#include "client/lib/certificate.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_JOIN_TIMEOUT_MS 10000
#define DEFAULT_SILENCE_MS 15000
#define DEFAULT_RECONNECT_MS 120000
/* Every release's configuration reaches at least this far. */
#define FIRST_CONFIG_BYTES (offsetof(irrelay_config_t, reconnect_ms) + sizeof(int))

int64_t irrelay_now_ns(void)
{
    return (int64_t)uv_hrtime();
}

static int fill_hello(irr_hello_t *hello, const irrelay_config_t *config, const irr_url_t *url)
{
    *hello = (irr_hello_t){IRR_WIRE_VERSION, config->role, .seats = config->seats};
    irr_endpoint_info_t *endpoint = &hello->endpoint;
    irr_text_copy(endpoint->name, sizeof endpoint->name, config->name);
    irr_text_copy(endpoint->kind, sizeof endpoint->kind, config->kind);
    irr_text_copy(endpoint->game, sizeof endpoint->game, config->game);
    irr_text_copy(endpoint->protocol, sizeof endpoint->protocol, config->protocol);
    irr_text_copy(endpoint->stand_ins, sizeof endpoint->stand_ins, config->stand_ins);
    endpoint->abilities = config->abilities;
    endpoint->link = config->link;
    irr_text_copy(hello->key, sizeof hello->key, url->key);
    irr_text_copy(hello->operator_token, sizeof hello->operator_token, config->token);
    uint64_t random[2];
    if (uv_random(NULL, NULL, random, sizeof random, 0, NULL) < 0) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    snprintf(hello->instance, sizeof hello->instance, "%016" PRIx64 "%016" PRIx64, random[0],
             random[1]);
    return IRRELAY_OK;
}

static int configure(line_t *line, const irrelay_config_t *config)
{
    irr_url_t *url = &line->url;
    if (irr_url_parse(url, config->url) || (!url->room[0] && config->role != IRRELAY_ROLE_MAKER)) {
        return IRRELAY_ERROR_URL;
    }
    if (config->pin) {
        irr_text_copy(url->pin, sizeof url->pin, config->pin);
    }
    /* A pin on a plain connection would promise a check that nothing makes. */
    if ((config->pin || url->pin[0]) && (!url->is_secure || !certificate_is_pin(url->pin))) {
        return IRRELAY_ERROR_INVALID;
    }
    line->join_timeout_ms =
        config->join_timeout_ms > 0 ? config->join_timeout_ms : DEFAULT_JOIN_TIMEOUT_MS;
    line->silence_ms = config->silence_ms > 0 ? config->silence_ms : DEFAULT_SILENCE_MS;
    line->reconnect_ms = config->reconnect_ms ? config->reconnect_ms : DEFAULT_RECONNECT_MS;
    return fill_hello(&line->hello, config, url);
}

int irrelay_open(const irrelay_config_t *given, irrelay_client_t **result)
{
    if (result) {
        *result = NULL;
    }
    if (!result || !given || given->size < FIRST_CONFIG_BYTES || !given->url) {
        return IRRELAY_ERROR_INVALID;
    }
    irrelay_config_t config = {0};
    memcpy(&config, given, given->size < sizeof config ? given->size : sizeof config);
    irrelay_client_t *client = calloc(1, sizeof *client);
    if (!client || uv_loop_init(&client->loop) < 0) {
        free(client);
        return IRRELAY_ERROR_NO_MEMORY;
    }
    uv_timer_init(&client->loop, &client->wake);
    uv_timer_init(&client->loop, &client->line.timer);
    client->line.timer.data = client;
    view_reset(&client->view, IRRELAY_NO_SEAT);
    int error = configure(&client->line, &config);
    error = error ? error : line_start(client, config.ca_file);
    if (error) {
        irrelay_close(client);
        return error;
    }
    *result = client;
    return IRRELAY_OK;
}

void irrelay_close(irrelay_client_t *client)
{
    if (!client) {
        return;
    }
    line_t *line = &client->line;
    if (line->state == LINE_JOINED) {
        line_send(client, IRR_BYE, NULL, 0);
    }
    uv_close((uv_handle_t *)&client->wake, NULL);
    uv_close((uv_handle_t *)&line->timer, NULL);
    if (line->transport) {
        transport_free(line->transport);
    }
    uv_run(&client->loop, UV_RUN_DEFAULT);
    uv_loop_close(&client->loop);
    irr_mailbox_free(&line->ledger.outbox);
    irr_mailbox_free(&client->inbox);
    free(client);
}

static void on_wake(uv_timer_t *timer)
{
    /* Timers run before the loop sleeps, and this one may be due by then. */
    uv_stop(timer->loop);
}

static int64_t deadline_after(int timeout_ms)
{
    return timeout_ms < 0 ? IRR_NEVER : irrelay_now_ns() + timeout_ms * IRR_MS;
}

/* One turn of the loop. Returns false if it was the last before the deadline. */
static bool turn(irrelay_client_t *client, int64_t deadline_ns)
{
    int64_t left_ns = deadline_ns - irrelay_now_ns();
    if (left_ns <= 0) {
        uv_run(&client->loop, UV_RUN_NOWAIT);
        return false;
    }
    uv_update_time(&client->loop);
    uv_timer_start(&client->wake, on_wake, (uint64_t)((left_ns - 1) / IRR_MS + 1), 0);
    uv_run(&client->loop, UV_RUN_ONCE);
    uv_timer_stop(&client->wake);
    return true;
}

int irrelay_poll(irrelay_client_t *client, const irrelay_event_t **event, int timeout_ms)
{
    *event = NULL;
    if (client->view.is_closed) {
        return IRRELAY_ERROR_CLOSED;
    }
    int64_t deadline_ns = deadline_after(timeout_ms);
    for (bool has_time = true; !view_next(client); has_time = turn(client, deadline_ns)) {
        if (!has_time) {
            return 0;
        }
    }
    *event = &client->view.event;
    return 1;
}

int irrelay_descriptor(const irrelay_client_t *client)
{
    return uv_backend_fd(&client->loop);
}

int irrelay_timeout_ms(const irrelay_client_t *client)
{
    if (client->view.is_closed) {
        return -1;
    }
    return irr_mailbox_size(&client->inbox) > 0 ? 0 : uv_backend_timeout(&client->loop);
}

const irrelay_stats_t *irrelay_stats(irrelay_client_t *client)
{
    client->stats.unsent_bytes = irr_mailbox_size(&client->line.ledger.outbox);
    return &client->stats;
}

/* Waits for the relay to acknowledge message `number` of our present place in the room. */
static int await_ack(irrelay_client_t *client, uint64_t number, int64_t deadline_ns)
{
    const line_t *line = &client->line;
    uint64_t joins = line->joins;
    for (bool has_time = true; line->joins == joins && line->ledger.acked < number;
         has_time = turn(client, deadline_ns)) {
        if (line->state == LINE_CLOSED) {
            return IRRELAY_ERROR_CLOSED;
        }
        if (!has_time) {
            return IRRELAY_ERROR_TIMEOUT;
        }
    }
    return line->joins == joins ? IRRELAY_OK : IRRELAY_ERROR_CLOSED;
}

int irrelay_flush(irrelay_client_t *client, int timeout_ms)
{
    line_t *line = &client->line;
    if (line->ledger.acked >= line->last_payload) {
        return IRRELAY_OK;
    }
    line_send(client, IRR_PING, NULL, 0); /* its answer carries the acknowledgement */
    return await_ack(client, line->last_payload, deadline_after(timeout_ms));
}

int irrelay_leave(irrelay_client_t *client, int timeout_ms)
{
    line_t *line = &client->line;
    int64_t deadline_ns = deadline_after(timeout_ms);
    /* Once it has our BYE the relay forgets us, and could not say after a drop what had arrived. */
    int error = irrelay_flush(client, timeout_ms);
    if (!error && line->joins > 0 && !line_send(client, IRR_BYE, NULL, 0)) {
        await_ack(client, line->ledger.sent, deadline_ns);
    }
    if (!error) {
        /* In case the relay gave us a new place while we were leaving the old one. */
        line_send(client, IRR_BYE, NULL, 0);
        line_close(client, IRRELAY_OK, "We left the room.");
    }
    return error;
}
