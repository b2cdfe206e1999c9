/* A client's life: its configuration, and leaving. */
#include "proto/client/state.h"

#include "proto/base/sized.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_JOIN_TIMEOUT_MS 10000
#define DEFAULT_SILENCE_MS 15000
#define DEFAULT_RECONNECT_MS 120000

int irr_client_read_config(const irrelay_config_t *given, irrelay_config_t *config)
{
    bool is_whole =
        irr_copy_sized(config, sizeof *config, given, IRR_END_OF(irrelay_config_t, reconnect_ms));
    return is_whole && config->url ? IRRELAY_OK : IRRELAY_ERROR_INVALID;
}

static void fill_hello(line_t *line, const irrelay_config_t *config, const uint64_t *random)
{
    irr_hello_t *hello = &line->hello;
    *hello = (irr_hello_t){IRR_WIRE_VERSION, config->role, .seats = config->seats};
    irr_endpoint_info_t *endpoint = &hello->endpoint;
    irr_text_copy(endpoint->name, sizeof endpoint->name, config->name);
    irr_text_copy(endpoint->kind, sizeof endpoint->kind, config->kind);
    irr_text_copy(endpoint->game, sizeof endpoint->game, config->game);
    irr_text_copy(endpoint->protocol, sizeof endpoint->protocol, config->protocol);
    irr_text_copy(endpoint->stand_ins, sizeof endpoint->stand_ins, config->stand_ins);
    endpoint->abilities = config->abilities;
    endpoint->link = config->link;
    irr_text_copy(hello->key, sizeof hello->key, line->url.key);
    irr_text_copy(hello->operator_token, sizeof hello->operator_token, config->token);
    snprintf(hello->instance, sizeof hello->instance, "%016" PRIx64 "%016" PRIx64, random[0],
             random[1]);
}

int irr_client_new(const irrelay_config_t *config, const irr_transport_t *transport,
                   const uint64_t random[IRR_CLIENT_RANDOM_WORDS], irrelay_client_t **result)
{
    irr_url_t url;
    if (irr_url_parse(&url, config->url) || (!url.room[0] && config->role != IRRELAY_ROLE_MAKER)) {
        return IRRELAY_ERROR_URL;
    }
    if (config->pin) {
        irr_text_copy(url.pin, sizeof url.pin, config->pin);
    }
    irrelay_client_t *client = *result = calloc(1, sizeof *client);
    if (!client) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    line_t *line = &client->line;
    line->url = url;
    line->transport = *transport;
    line->tick_ns = IRR_NEVER;
    line->join_timeout_ms =
        config->join_timeout_ms > 0 ? config->join_timeout_ms : DEFAULT_JOIN_TIMEOUT_MS;
    line->silence_ms = config->silence_ms > 0 ? config->silence_ms : DEFAULT_SILENCE_MS;
    line->reconnect_ms = config->reconnect_ms ? config->reconnect_ms : DEFAULT_RECONNECT_MS;
    fill_hello(line, config, random);
    irr_view_reset(&client->view, IRRELAY_NO_SEAT);
    return IRRELAY_OK;
}

void irr_client_free(irrelay_client_t *client)
{
    if (!client) {
        return;
    }
    irr_mailbox_free(&client->line.ledger.outbox);
    irr_mailbox_free(&client->inbox);
    free(client);
}

const irr_url_t *irr_client_url(const irrelay_client_t *client)
{
    return &client->line.url;
}

void *irr_client_transport_user(const irrelay_client_t *client)
{
    return client->line.transport.user;
}

int64_t irr_client_now_ns(const irrelay_client_t *client)
{
    return client->line.transport.now_ns(client->line.transport.user);
}

const irrelay_stats_t *irrelay_stats(irrelay_client_t *client)
{
    client->stats.unsent_bytes = irr_mailbox_size(&client->line.ledger.outbox);
    return &client->stats;
}

/* ---- Leaving ---- */

static void await_ack(line_t *line, uint64_t number)
{
    line->awaited = number;
    line->awaited_joins = line->joins;
}

void irr_client_flush(irrelay_client_t *client)
{
    line_t *line = &client->line;
    await_ack(line, line->last_payload);
    if (line->ledger.acked < line->last_payload) {
        irr_line_send(client, IRR_PING, NULL, 0); /* its answer carries the acknowledgement */
    }
}

void irr_client_say_goodbye(irrelay_client_t *client)
{
    line_t *line = &client->line;
    bool is_sent = line->joins > 0 && irr_line_send(client, IRR_BYE, NULL, 0) == IRRELAY_OK;
    await_ack(line, is_sent ? line->ledger.sent : 0);
}

int irr_client_acknowledged(const irrelay_client_t *client)
{
    const line_t *line = &client->line;
    if (line->joins != line->awaited_joins) {
        return IRRELAY_ERROR_CLOSED;
    }
    if (line->ledger.acked >= line->awaited) {
        return IRRELAY_OK;
    }
    return line->state == LINE_CLOSED ? IRRELAY_ERROR_CLOSED : IRRELAY_ERROR_BUSY;
}

void irr_client_hang_up(irrelay_client_t *client)
{
    /* The relay may have given us a new place while we were leaving the old one. */
    irr_line_send(client, IRR_BYE, NULL, 0);
    irr_line_close(client, IRRELAY_OK, "We left the room.");
}
