#include "server/room/member.h"

#include "server/base/log.h"

#include <stdarg.h>
#include <stdlib.h>

/* A newcomer is pinged quickly until its line is known, and after that as the room needs. */
#define FIRST_PINGS 16
#define FIRST_PING_MS 25
#define ACTIVE_PING_MS 250
#define IDLE_PING_MS 5000
/* About 0.618 of IDLE_PING_MS, which spreads any run of ids evenly over that period. */
#define PING_STRIDE_MS 3089
#define ACTIVE_NS (5 * IRR_SECOND)

/* Call after anything that may have resized its outbox, which had `capacity` before. */
static void count_outbox(const member_t *member, size_t capacity)
{
    member->rooms->outboxes_bytes += member->ledger.outbox.capacity - capacity;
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
    int64_t now_ns = rooms_now(member->rooms);
    int64_t silence_ns = irr_seconds(member->rooms->runtime->settings->silence_s);
    if (!connection) {
        member_expel(member, IRRELAY_ERROR_TIMEOUT, "The client did not come back in time.");
    } else if (now_ns - member->heard_ns > silence_ns) {
        member_disconnect(member);
        connection_close(connection, IRRELAY_ERROR_TIMEOUT,
                         "The connection was silent for too long (--silence).");
    } else {
        size_t capacity = member->ledger.outbox.capacity;
        irr_mailbox_trim(&member->ledger.outbox);
        count_outbox(member, capacity);
        connection_trim(connection);
        int64_t interval_ms = irr_min(ping_interval_ms(member, now_ns), silence_ns / IRR_MS / 3);
        uv_timer_start(timer, on_timer, (uint64_t)interval_ms, 0);
        send_ping(member, now_ns);
    }
}

member_t *member_new(room_t *room, const irr_hello_t *hello, int seat, int64_t stamp_ns)
{
    static const char *const roles[] = {"Seat", "A watcher", "A feeder"};
    rooms_t *rooms = room->rooms;
    member_t *member = calloc(1, sizeof *member);
    if (!member) {
        return NULL;
    }
    member->rooms = rooms;
    member->room = room;
    member->id = ++rooms->last_member_id;
    member->role = hello->role;
    member->seat = seat;
    member->endpoint = hello->endpoint;
    if (!member->endpoint.name[0]) {
        snprintf(member->endpoint.name, sizeof member->endpoint.name,
                 seat == IRRELAY_NO_SEAT ? "%s" : "%s %c", roles[member->role],
                 irr_side_letter(seat));
    }
    memcpy(member->instance, hello->instance, sizeof member->instance);
    int64_t now_ns = rooms_now(rooms);
    irr_clock_sample(&member->clock, now_ns, stamp_ns, now_ns);
    list_init(&member->node);
    list_init(&member->dirty_node);
    uv_timer_init(rooms->runtime->loop, &member->timer);
    member->timer.data = member;
    rooms->member_count++;
    rooms->runtime->totals.joins_total++;
    return member;
}

static connection_t *detach_connection(member_t *member)
{
    connection_t *connection = member->connection;
    if (connection) {
        member->traffic = connection->traffic;
        connection->owner = NULL;
        member->connection = NULL;
    }
    return connection;
}

void member_connect(member_t *member, connection_t *connection)
{
    connection_t *earlier = detach_connection(member);
    if (earlier) {
        connection_close(earlier, IRRELAY_ERROR_REPLACED, "Another connection resumed this seat.");
    }
    if (member->connected_ns) {
        connection->traffic = member->traffic; /* not what others at its address have used */
    }
    member->connection = connection;
    connection->owner = member;
    connection_clear_deadline(connection);
    member->heard_ns = member->connected_ns = rooms_now(member->rooms);
    uv_timer_start(&member->timer, on_timer, 0, 0);
    member_mark_dirty(member);
}

void member_disconnect(member_t *member)
{
    detach_connection(member);
    double grace_s = member_can_resume(member) ? member->rooms->runtime->settings->grace_s : 0;
    uv_timer_start(&member->timer, on_timer, (uint64_t)(irr_seconds(grace_s) / IRR_MS), 0);
    member_mark_dirty(member);
}

void member_write_outbox(member_t *member)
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
    log_event(member->rooms->runtime, LOG_INFO, "left", "room", member->room->name, "name",
              member->endpoint.name, "reason", reason, NULL);
    member_write_outbox(member);
    connection_t *connection = detach_connection(member);
    if (connection) {
        connection_close(connection, error, "%s", reason);
    }
    member->is_leaving = true;
    member_mark_dirty(member);
}

static void on_timer_closed(uv_handle_t *timer)
{
    member_t *member = timer->data;
    member->rooms->outboxes_bytes -= member->ledger.outbox.capacity;
    irr_mailbox_free(&member->ledger.outbox);
    free(member);
}

void member_free(member_t *member)
{
    list_remove(&member->dirty_node);
    member->rooms->member_count--;
    uv_close((uv_handle_t *)&member->timer, on_timer_closed);
}

void member_mark_dirty(member_t *member)
{
    if (list_is_empty(&member->dirty_node)) {
        list_append(&member->rooms->dirty, &member->dirty_node);
    }
}

/* When all outboxes together are over their limit, those above an equal share of it are expelled.
 */
static bool is_over_its_share(const member_t *member)
{
    const rooms_t *rooms = member->rooms;
    size_t most = (size_t)rooms->runtime->settings->all_queues_bytes;
    return rooms->outboxes_bytes > most &&
           irr_mailbox_size(&member->ledger.outbox) > most / (size_t)rooms->member_count;
}

void member_send(member_t *member, irr_message_type_t type, int from, const void *body, size_t size)
{
    rooms_t *rooms = member->rooms;
    if (member->is_leaving) {
        return;
    }
    size_t capacity = member->ledger.outbox.capacity;
    if (irr_mailbox_size(&member->ledger.outbox) > (size_t)rooms->runtime->settings->queue_bytes) {
        member_expel(member, IRRELAY_ERROR_LIMIT,
                     "Too much was waiting for you to read or acknowledge (--queue-bytes).");
    } else if (is_over_its_share(member)) {
        member_expel(member, IRRELAY_ERROR_LIMIT,
                     "The relay is short of memory, and you were far behind (--all-queues-bytes).");
    } else if (!irr_ledger_send(&member->ledger, type, from, rooms_now(rooms), body, size)) {
        member_expel(member, IRRELAY_ERROR_NO_MEMORY, "The relay is out of memory.");
    } else {
        count_outbox(member, capacity);
        rooms->runtime->totals.sent_messages_total++;
        member_mark_dirty(member);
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
    irr_writer_t writer = irr_writer(member->rooms->body, sizeof member->rooms->body);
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

void room_notice(room_t *room, int error, const char *format, ...)
{
    char text[sizeof(((irr_notice_t *)0)->text)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    LIST_EACH (node, &room->members) {
        member_notice(LIST_OWNER(node, member_t, node), error, "%s", text);
    }
}

void room_dismiss(room_t *room, int error, const char *reason)
{
    LIST_EACH (node, &room->members) {
        member_expel(LIST_OWNER(node, member_t, node), error, "%s", reason);
    }
}
