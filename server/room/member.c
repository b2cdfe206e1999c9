#include "server/room/member.h"

#include "server/net/connection.h"
#include "server/base/log.h"
#include "server/room/room.h"

#include <stdarg.h>
#include <stdlib.h>

/* A newcomer is pinged quickly until its line is known, and after that as the room needs. */
#define FIRST_PINGS 16
#define FIRST_PING_MS 25
#define ACTIVE_PING_MS 250
#define IDLE_PING_MS 5000
/* Near the period's golden section, so that any run of ids spreads evenly. */
#define PING_STRIDE_MS 3089
#define ACTIVE_NS (5 * IRR_SECOND)

/* Call after anything that may have resized its outbox, which had `capacity` before. */
static void count_outbox(const member_t *member, size_t capacity)
{
    member->server->outboxes_bytes += member->ledger.outbox.capacity - capacity;
}

static void send_ping(member_t *member, int64_t now_ns)
{
    const irr_clock_t *clock = &member->clock;
    irr_ping_t ping = {0};
    if (member->is_measured) {
        ping =
            (irr_ping_t){clock->samples, (uint64_t)clock->round_trip_ns, (uint64_t)clock->jitter_ns,
                         irr_clock_offset(clock, now_ns), clock->drift_ppb};
    }
    member->pings++;
    member_send_fields(member, IRR_PING, irr_ping_fields, &ping);
}

static int64_t ping_interval_ms(const member_t *member, int64_t now_ns)
{
    if (member->pings < FIRST_PINGS) {
        return FIRST_PING_MS;
    }
    bool is_active = member->room->active_ns && now_ns - member->room->active_ns < ACTIVE_NS;
    if (member->clock.samples < FIRST_PINGS || (is_active && member->role == IRRELAY_ROLE_SEAT)) {
        return ACTIVE_PING_MS;
    }
    /* Each member has its own moment in the period, or those who joined together would be pinged
     * in waves that hold up everyone's messages. */
    uint64_t moment_ms = member->id * PING_STRIDE_MS + (uint64_t)(now_ns / IRR_MS) + ACTIVE_PING_MS;
    return ACTIVE_PING_MS + IDLE_PING_MS - (int64_t)(moment_ms % IDLE_PING_MS);
}

static void on_timer(uv_timer_t *timer)
{
    member_t *member = timer->data;
    connection_t *connection = member->connection;
    int64_t now_ns = server_now(member->server);
    int64_t silence_ns = irr_seconds(member->server->settings->silence_s);
    if (!connection) {
        member_expel(member, IRRELAY_ERROR_TIMEOUT, "It did not come back.");
    } else if (now_ns - member->heard_ns > silence_ns) {
        member_disconnect(member);
        connection_close(connection, IRRELAY_ERROR_TIMEOUT, "The line was silent (--silence).");
    } else {
        size_t capacity = member->ledger.outbox.capacity;
        irr_mailbox_trim(&member->ledger.outbox);
        count_outbox(member, capacity);
        if (connection->assembler.size == 0) {
            irr_assembler_free(&connection->assembler);
        }
        int64_t interval_ms = irr_min(ping_interval_ms(member, now_ns), silence_ns / IRR_MS / 3);
        uv_timer_start(timer, on_timer, (uint64_t)interval_ms, 0);
        send_ping(member, now_ns);
    }
}

member_t *member_new(room_t *room, const irr_hello_t *hello, int seat, int64_t stamp_ns)
{
    static const char *const roles[] = {"Seat", "A watcher", "A feeder"};
    server_t *server = room->server;
    member_t *member = calloc(1, sizeof *member);
    if (!member) {
        return NULL;
    }
    member->server = server;
    member->room = room;
    member->id = ++server->last_member_id;
    member->role = hello->role;
    member->seat = seat;
    member->endpoint = hello->endpoint;
    if (!member->endpoint.name[0]) {
        snprintf(member->endpoint.name, sizeof member->endpoint.name,
                 seat == IRRELAY_NO_SEAT ? "%s" : "%s %c", roles[member->role],
                 irr_side_letter(seat));
    }
    memcpy(member->instance, hello->instance, sizeof member->instance);
    int64_t now_ns = server_now(server);
    irr_clock_sample(&member->clock, now_ns, stamp_ns, now_ns);
    list_init(&member->node);
    list_init(&member->dirty_node);
    uv_timer_init(server->loop, &member->timer);
    member->timer.data = member;
    server->metrics.members++;
    server->metrics.joins_total++;
    return member;
}

static connection_t *let_go(member_t *member)
{
    connection_t *connection = member->connection;
    if (connection) {
        member->traffic = connection->traffic;
        connection->member = NULL;
        member->connection = NULL;
    }
    return connection;
}

void member_connect(member_t *member, connection_t *connection)
{
    connection_t *earlier = let_go(member);
    if (earlier) {
        connection_close(earlier, IRRELAY_ERROR_REPLACED, "Another connection resumed this seat.");
    }
    if (member->connected_ns) {
        connection->traffic = member->traffic; /* who resumes has their own debts, and no others */
    }
    member->connection = connection;
    connection->member = member;
    list_remove(&connection->node);
    member->heard_ns = member->connected_ns = server_now(member->server);
    uv_timer_start(&member->timer, on_timer, 0, 0);
    member_touch(member);
}

void member_disconnect(member_t *member)
{
    let_go(member);
    double grace_s = member_can_resume(member) ? member->server->settings->grace_s : 0;
    uv_timer_start(&member->timer, on_timer, (uint64_t)(irr_seconds(grace_s) / IRR_MS), 0);
    member_touch(member);
}

static void write_outbox(member_t *member)
{
    irr_ledger_t *ledger = &member->ledger;
    size_t size = irr_mailbox_size(&ledger->outbox);
    if (member->connection && size > ledger->written_bytes &&
        connection_write(member->connection,
                         ledger->outbox.bytes + ledger->outbox.head + ledger->written_bytes,
                         size - ledger->written_bytes)) {
        ledger->written_bytes = size;
    }
}

void member_expel(member_t *member, int error, const char *format, ...)
{
    if (member->is_leaving) {
        return;
    }
    char reason[2 * IRR_MAX_CLOSE_REASON];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    log_event(member->server, LOG_INFO, "left", "room", member->room->name, "name",
              member->endpoint.name, "reason", reason, NULL);
    write_outbox(member);
    connection_t *connection = let_go(member);
    if (connection) {
        connection_close(connection, error, "%s", reason);
    }
    member->is_leaving = true;
    member_touch(member);
}

static void on_timer_closed(uv_handle_t *timer)
{
    member_t *member = timer->data;
    member->server->outboxes_bytes -= member->ledger.outbox.capacity;
    irr_mailbox_free(&member->ledger.outbox);
    free(member);
}

void member_remove(member_t *member)
{
    room_remove(member->room, member);
    list_remove(&member->dirty_node);
    member->server->metrics.members--;
    uv_close((uv_handle_t *)&member->timer, on_timer_closed);
}

void member_touch(member_t *member)
{
    if (list_is_empty(&member->dirty_node)) {
        list_append(&member->server->dirty, &member->dirty_node);
    }
}

void members_flush(server_t *server)
{
    while (!list_is_empty(&server->dirty)) {
        member_t *member = LIST_OWNER(server->dirty.next, member_t, dirty_node);
        list_remove(&member->dirty_node);
        if (member->is_leaving) {
            member_remove(member);
        } else if (member->connection) {
            write_outbox(member);
        } else if (!member->is_known_offline) {
            server->metrics.drops_total++;
            room_presence_changed(member->room, member);
        }
    }
}

/* When all outboxes together are over their limit, those above an equal share of it give way. */
static bool is_hoarding(const member_t *member)
{
    const server_t *server = member->server;
    size_t most = (size_t)server->settings->all_queues_bytes;
    return server->outboxes_bytes > most &&
           irr_mailbox_size(&member->ledger.outbox) > most / server->metrics.members;
}

void member_send(member_t *member, irr_message_type_t type, int from, const void *body, size_t size)
{
    server_t *server = member->server;
    if (member->is_leaving) {
        return;
    }
    size_t capacity = member->ledger.outbox.capacity;
    if (irr_mailbox_size(&member->ledger.outbox) > (size_t)server->settings->queue_bytes) {
        member_expel(member, IRRELAY_ERROR_LIMIT,
                     "Too much was waiting for you to read or acknowledge (--queue-bytes).");
    } else if (is_hoarding(member)) {
        member_expel(member, IRRELAY_ERROR_LIMIT,
                     "The relay is short of memory, and you were far behind (--all-queues-bytes).");
    } else if (!irr_ledger_send(&member->ledger, type, from, server_now(server), body, size)) {
        member_expel(member, IRRELAY_ERROR_NO_MEMORY, "The relay is out of memory.");
    } else {
        count_outbox(member, capacity);
        server->metrics.sent_messages_total++;
        member_touch(member);
    }
}

void member_send_fields(member_t *member, irr_message_type_t type, const irr_field_t *fields,
                        const void *record)
{
    uint8_t body[IRR_MAX_CONTROL_BYTES];
    irr_writer_t writer = irr_writer(body, sizeof body);
    irr_fields_write(&writer, fields, record);
    member_send(member, type, IRRELAY_NO_SEAT, body, irr_written(&writer));
}

void member_send_link(member_t *member, int from, irrelay_channel_t channel, const void *data,
                      size_t size)
{
    irr_writer_t writer = irr_writer(member->server->body, sizeof member->server->body);
    irr_write_u8(&writer, channel);
    irr_write_varint(&writer, member->room->epoch);
    irr_write_bytes(&writer, data, size);
    member_send(member, IRR_LINK, from, writer.start, irr_written(&writer));
}

void member_notice(member_t *member, int error, const char *format, ...)
{
    irr_notice_t notice = {.error = error};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice.text, sizeof notice.text, format, arguments);
    va_end(arguments);
    member_send_fields(member, IRR_NOTICE, irr_notice_fields, &notice);
}
