/* Keeps the client in its room: joins, acknowledges, answers pings, and resumes after a drop. */
#include "proto/client/state.h"

#include "proto/base/text.h"

/* Time-outs count ticks, not time, so that a caller who did not poll for a while gets to read
 * what arrived meanwhile before the line is called dead. */
#define TICK_MS 100
#define FIRST_BACKOFF_MS 25
#define MAX_BACKOFF_MS 3000
#define MAX_BYE_ATTEMPTS 6 /* about a second; then the relay's grace period will do the job */
#define MAX_INBOX_BYTES (64 * (size_t)1024 * 1024)

static void post(irrelay_client_t *client, uint8_t type, int error, const char *text)
{
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_notice_t notice = {.error = error};
    irr_text_copy(notice.text, sizeof notice.text, text);
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_message_write_head(&writer, &(irr_message_t){type, IRRELAY_NO_SEAT});
    irr_fields_write(&writer, irr_notice_fields, &notice);
    irr_mailbox_push(&client->inbox, bytes, irr_written(&writer), NULL, 0);
}

void irr_line_close(irrelay_client_t *client, int error, const char *text)
{
    line_t *line = &client->line;
    if (line->state != LINE_CLOSED) {
        line->state = LINE_CLOSED;
        line->tick_ns = IRR_NEVER;
        line->transport.disconnect(line->transport.user);
        post(client, INBOX_CLOSED, error, text);
    }
}

void irr_client_start(irrelay_client_t *client)
{
    line_t *line = &client->line;
    line->state = LINE_GREETING;
    line->waited_ms = 0;
    line->tick_ns = irr_client_now_ns(client) + TICK_MS * IRR_MS;
    line->transport.connect(line->transport.user);
}

static bool is_retryable(const line_t *line, int error)
{
    switch (error) {
    case IRRELAY_ERROR_RESOLVE:
    case IRRELAY_ERROR_CONNECT:
    case IRRELAY_ERROR_TLS:
    case IRRELAY_ERROR_HANDSHAKE:
    case IRRELAY_ERROR_TIMEOUT:
    case IRRELAY_ERROR_CLOSED:
    case IRRELAY_ERROR_SHUTDOWN:
        return true;
    case IRRELAY_ERROR_LIMIT:
    case IRRELAY_ERROR_KEY:
        /* A relay that is full may not stay so. One that has restarted lets a guest in once the
         * holder of its token has made the room again. But a member that was thrown out stays
         * out. */
        return line->state != LINE_JOINED;
    default:
        return false;
    }
}

/* Doubles, with a random part, so that a relay that comes back is not met by everyone at once. */
static int64_t backoff_ms(int attempts, int64_t now_ns)
{
    if (attempts == 0) {
        return 0;
    }
    int64_t most_ms = irr_min(MAX_BACKOFF_MS, (int64_t)FIRST_BACKOFF_MS << irr_min(attempts, 10));
    return most_ms / 2 + now_ns / IRR_US % (most_ms / 2);
}

void irr_client_ended(irrelay_client_t *client, int error, const char *text)
{
    int64_t now_ns = irr_client_now_ns(client);
    line_t *line = &client->line;
    bool was_joined = line->state == LINE_JOINED;
    if (was_joined) {
        line->dropped_ns = now_ns;
        line->attempts = 0;
    }
    if (line->joins == 0 || (line->has_said_bye && line->attempts >= MAX_BYE_ATTEMPTS) ||
        !is_retryable(line, error) || now_ns - line->dropped_ns > line->reconnect_ms * IRR_MS) {
        irr_line_close(client, error, text);
        return;
    }
    if (was_joined) {
        post(client, INBOX_OFFLINE, error, text);
    }
    line->state = LINE_BACKING_OFF;
    line->tick_ns = now_ns + backoff_ms(line->attempts++, now_ns) * IRR_MS;
}

int64_t irr_client_deadline_ns(const irrelay_client_t *client)
{
    return client->line.tick_ns;
}

void irr_client_tick(irrelay_client_t *client)
{
    line_t *line = &client->line;
    int64_t now_ns = irr_client_now_ns(client);
    if (now_ns < line->tick_ns) {
        return;
    }
    if (line->state == LINE_BACKING_OFF) {
        irr_client_start(client);
        return;
    }
    line->tick_ns = now_ns + TICK_MS * IRR_MS;
    bool is_joined = line->state == LINE_JOINED;
    int limit_ms = is_joined ? line->silence_ms : line->join_timeout_ms;
    line->waited_ms += TICK_MS;
    if (line->waited_ms >= limit_ms) {
        line->transport.time_out(line->transport.user, limit_ms);
    } else if (is_joined && line->waited_ms >= limit_ms / 2 &&
               line->waited_ms < limit_ms / 2 + TICK_MS) {
        irr_line_send(client, IRR_PING, NULL, 0);
    }
}

static void send_hello(irrelay_client_t *client)
{
    line_t *line = &client->line;
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_message_write_head(&writer,
                           &(irr_message_t){IRR_HELLO, IRRELAY_NO_SEAT, 0, line->ledger.received,
                                            irr_client_now_ns(client)});
    line->hello.resume_only = line->has_said_bye;
    irr_fields_write(&writer, irr_hello_fields, &line->hello);
    if (line->transport.send(line->transport.user, bytes, irr_written(&writer))) {
        line->state = LINE_JOINING;
    }
}

void irr_client_writable(irrelay_client_t *client)
{
    line_t *line = &client->line;
    if (line->state == LINE_GREETING) {
        send_hello(client);
    }
    size_t offset = line->ledger.written_bytes;
    irr_reader_t message;
    while (line->state == LINE_JOINED &&
           irr_mailbox_next(&line->ledger.outbox, &offset, &message) &&
           line->transport.send(line->transport.user, message.at, irr_unread(&message))) {
        line->ledger.written_bytes = offset;
    }
}

int irr_line_send(irrelay_client_t *client, irr_message_type_t type, const void *body, size_t size)
{
    line_t *line = &client->line;
    if (line->has_said_bye) {
        return IRRELAY_ERROR_CLOSED;
    }
    if (!irr_ledger_send(&line->ledger, type, IRRELAY_NO_SEAT, irr_client_now_ns(client), body,
                         size)) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    line->has_said_bye = type == IRR_BYE;
    if (type == IRR_SIGNAL || type == IRR_TRACE || type == IRR_LINK || type == IRR_ANNOUNCE) {
        line->last_payload = line->ledger.sent;
    }
    if (line->state == LINE_JOINED) {
        irr_client_writable(client);
    }
    return IRRELAY_OK;
}

int irr_line_send_fields(irrelay_client_t *client, irr_message_type_t type,
                         const irr_field_t *fields, const void *record)
{
    uint8_t body[IRR_MAX_CONTROL_BYTES];
    irr_writer_t writer = irr_writer(body, sizeof body);
    irr_fields_write(&writer, fields, record);
    return irr_line_send(client, type, body, irr_written(&writer));
}

static void queue_for_view(irrelay_client_t *client, const uint8_t *bytes, size_t size)
{
    if (irr_mailbox_size(&client->inbox) > MAX_INBOX_BYTES ||
        !irr_mailbox_push(&client->inbox, bytes, size, NULL, 0)) {
        irr_line_close(client, IRRELAY_ERROR_NO_MEMORY, "Too many events were left unpolled.");
    }
}

static void on_welcome(irrelay_client_t *client, const irr_message_t *message, const uint8_t *bytes,
                       size_t size)
{
    line_t *line = &client->line;
    irr_welcome_t welcome = {0};
    if (message->type != IRR_WELCOME ||
        !irr_fields_read(message->body, irr_welcome_fields, &welcome) ||
        (welcome.resumed && !irr_ledger_resume(&line->ledger, message->ack))) {
        irr_line_close(client, IRRELAY_ERROR_MALFORMED, "The relay's WELCOME makes no sense.");
        return;
    }
    line->state = LINE_JOINED;
    memcpy(line->hello.resume_token, welcome.resume_token, sizeof welcome.resume_token);
    line->hello.favourite_seat = (uint64_t)message->seat + 1;
    if (welcome.resumed) {
        post(client, INBOX_RESUMED, IRRELAY_OK, "Back in the room; nothing was lost.");
        irr_client_writable(client);
    } else {
        irr_mailbox_free(&line->ledger.outbox);
        line->ledger = (irr_ledger_t){0};
        line->last_payload = 0;
        line->has_said_bye = false;
        line->joins++;
        queue_for_view(client, bytes, size);
    }
}

static void on_ping(irrelay_client_t *client, const irr_message_t *message)
{
    irr_line_send_fields(client, IRR_PONG, irr_pong_fields,
                         &(irr_pong_t){(uint64_t)message->stamp_ns});
    irr_ping_t ping = {0};
    if (irr_fields_read(message->body, irr_ping_fields, &ping)) {
        client->stats = (irrelay_stats_t){(uint32_t)ping.samples, (int64_t)ping.round_trip_ns,
                                          (int64_t)ping.jitter_ns, ping.offset_ns, ping.drift_ppb};
    }
}

void irr_client_received(irrelay_client_t *client, const uint8_t *bytes, size_t size)
{
    line_t *line = &client->line;
    irr_message_t message;
    line->waited_ms = 0;
    if (!irr_message_read(&message, bytes, size)) {
        irr_line_close(client, IRRELAY_ERROR_MALFORMED, "The relay sent a malformed message.");
    } else if (line->state != LINE_JOINED) {
        on_welcome(client, &message, bytes, size);
    } else if (!irr_ledger_receive(&line->ledger, &message)) {
        irr_line_close(client, IRRELAY_ERROR_ORDER, "The relay sent a message out of order.");
    } else if (message.type == IRR_PING) {
        on_ping(client, &message);
    } else if (message.type > IRR_WELCOME && message.type < INBOX_OFFLINE) {
        queue_for_view(client, bytes, size);
    }
    if (line->state == LINE_JOINED && irr_ledger_owes_ack(&line->ledger)) {
        irr_line_send(client, IRR_ACK, NULL, 0);
    }
}
