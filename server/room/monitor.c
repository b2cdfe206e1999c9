#include "server/room/monitor.h"

#include "common/unit_json.h"
#include "proto/protocols/decoder.h"
#include "server/room/member.h"
#include "server/room/room.h"

#include <stdlib.h>

/* A seat's clock is tied to the relay's afresh when it has strayed this far, in a gap this long. */
#define STRAY_NS IRR_SECOND
#define THIN_AT_PART 4 /* of --queue-bytes */

/* Decodes one seat's signal, for one watcher or for all. */
typedef struct {
    room_t *room;
    member_t *only;
    int seat;
    irr_decoder_t *decoder;
} reading_t;

typedef struct {
    bool is_tied;
    int64_t shift_ns;               /* from the seat's clock to the relay's */
    int64_t until_ns, last_item_ns; /* on the relay's */
} lane_t;

typedef struct monitor {
    /* Each entry is a type, a seat and a body. An empty TRACE marks a seat's leaving. */
    irr_mailbox_t history;
    lane_t lanes[IRRELAY_MAX_SEATS];
    reading_t readings[IRRELAY_MAX_SEATS];
} monitor_t;

static monitor_t *monitor_of(room_t *room)
{
    if (!room->monitor) {
        room->monitor = calloc(1, sizeof *room->monitor);
    }
    return room->monitor;
}

/* A watcher that is behind is left out, and told so, until half its backlog has gone. */
static bool keeps_up(member_t *watcher)
{
    size_t most = (size_t)watcher->rooms->runtime->settings->queue_bytes / THIN_AT_PART;
    bool is_behind =
        irr_mailbox_size(&watcher->ledger.outbox) > (watcher->is_thinned ? most / 2 : most);
    if (is_behind && !watcher->is_thinned) {
        member_notice(watcher, IRRELAY_ERROR_LIMIT,
                      "Your line cannot keep up, so part of the signal is left out.");
    }
    watcher->rooms->runtime->totals.thinned_messages_total += is_behind;
    watcher->is_thinned = is_behind;
    return !is_behind;
}

static void show(room_t *room, member_t *only, irr_message_type_t type, int seat, const void *body,
                 size_t size)
{
    LIST_EACH (node, &room->members) {
        member_t *member = LIST_OWNER(node, member_t, node);
        if (member->role == IRRELAY_ROLE_WATCHER && (!only || member == only) && keeps_up(member)) {
            member_send(member, type, seat, body, size);
        }
    }
}

/* The room's gate has already shown the chips that it gave to this seat, and who fed them. */
static bool is_shown_by_gate(const reading_t *reading, const irr_unit_t *unit)
{
    const member_t *member = reading->room->seats[reading->seat];
    return member && member->endpoint.abilities & IRRELAY_CAN_GATE &&
           strcmp(unit->kind, "chip") == 0;
}

static void on_unit(void *user, const irr_unit_t *unit)
{
    reading_t *reading = user;
    if ((reading->only && reading->only->is_thinned) || is_shown_by_gate(reading, unit)) {
        return;
    }
    char *json = unit_json(unit, reading->seat);
    if (json) {
        show(reading->room, reading->only, IRR_UNIT, reading->seat, json, strlen(json));
    }
    free(json);
}

static void stop_reading(reading_t *reading)
{
    irr_decoder_free(reading->decoder);
    reading->decoder = NULL;
}

static void decode(reading_t *reading, irr_reader_t body)
{
    rooms_t *rooms = reading->room->rooms;
    irr_span_t span;
    if (!reading->decoder) {
        reading->decoder =
            irr_decoder_new(rooms->runtime->profile, (irr_unit_sink_t){on_unit, reading});
    }
    if (!reading->decoder) {
        return;
    }
    if (!irr_span_read(body, &rooms->span, &span)) {
        irr_decoder_finish(reading->decoder);
        return;
    }
    if (span.edges) {
        irr_decoder_edges(reading->decoder, span.edges, span.count);
    } else {
        irr_decoder_frames(reading->decoder, span.frames, span.count);
    }
    irr_decoder_advance(reading->decoder, span.until_ns);
}

static void present(room_t *room, reading_t *readings, member_t *only, irr_reader_t entry)
{
    uint8_t type = irr_read_u8(&entry);
    uint8_t seat = irr_read_u8(&entry);
    if (irr_unread(&entry) > 0) {
        show(room, only, type, seat, entry.at, irr_unread(&entry));
    }
    if (type == IRR_TRACE) {
        readings[seat] = (reading_t){room, only, seat, readings[seat].decoder};
        decode(&readings[seat], entry);
    }
}

/* Adds an entry, whose body is `head` and then `rest`, and shows it. */
static void record(room_t *room, const irr_writer_t *head, irr_reader_t rest)
{
    monitor_t *monitor = room->monitor;
    irr_mailbox_t *history = &monitor->history;
    size_t offset = irr_mailbox_size(history);
    irr_reader_t entry;
    if (irr_mailbox_push(history, head->start, irr_written(head), rest.at, irr_unread(&rest)) &&
        room->watchers > 0 && irr_mailbox_next(history, &offset, &entry)) {
        present(room, monitor->readings, NULL, entry);
    }
    while (irr_mailbox_size(history) > (size_t)room->rooms->runtime->settings->history_bytes) {
        offset = 0;
        irr_mailbox_next(history, &offset, &entry);
        irr_mailbox_drop(history, offset);
    }
}

static irr_writer_t begin_entry(uint8_t *bytes, size_t size, irr_message_type_t type, int seat)
{
    irr_writer_t head = irr_writer(bytes, size);
    irr_write_u8(&head, type);
    irr_write_u8(&head, (uint8_t)seat);
    return head;
}

/* Within an exchange the shift stays, so that intervals are true even where a console paused. */
static void tie(lane_t *lane, const irr_span_t *span, int64_t now_ns)
{
    int64_t start_ns = irr_span_start(span);
    bool went_back = start_ns + lane->shift_ns < lane->until_ns;
    bool strayed = llabs(span->until_ns + lane->shift_ns - now_ns) > STRAY_NS &&
                   start_ns + lane->shift_ns - lane->last_item_ns > STRAY_NS;
    if (!lane->is_tied || went_back || strayed) {
        lane->shift_ns = irr_max(now_ns - span->until_ns, lane->until_ns - start_ns);
        lane->is_tied = true;
    }
}

void monitor_signal(member_t *from, const irr_span_t *span, irr_reader_t body, int64_t now_ns)
{
    if (!(span->count ? monitor_of(from->room) : from->room->monitor)) {
        return;
    }
    lane_t *lane = &from->room->monitor->lanes[from->seat];
    tie(lane, span, now_ns);
    if (span->until_ns + lane->shift_ns > IRR_MAX_TIME_NS) {
        return;
    }
    lane->until_ns = span->until_ns + lane->shift_ns;
    if (span->count) {
        lane->last_item_ns = irr_span_end(span) + lane->shift_ns;
    }
    uint8_t bytes[2 + IRR_MAX_SPAN_HEAD_BYTES];
    irr_writer_t head = begin_entry(bytes, sizeof bytes, IRR_TRACE, from->seat);
    irr_reader_t rest = irr_span_rewrite(&head, body, lane->shift_ns);
    /* Moved in time, a body of the greatest size might no longer fit a message. */
    if (irr_written(&head) + irr_unread(&rest) <= sizeof from->rooms->body) {
        record(from->room, &head, rest);
    }
}

void monitor_unit(room_t *room, const irr_unit_t *unit, int seat)
{
    char *json = monitor_of(room) ? unit_json(unit, seat) : NULL;
    if (json) {
        uint8_t bytes[2];
        irr_writer_t head = begin_entry(bytes, sizeof bytes, IRR_UNIT, seat);
        record(room, &head, irr_reader(json, strlen(json)));
    }
    free(json);
}

void monitor_status(room_t *room, member_t *only, const char *json)
{
    show(room, only, IRR_STATUS, IRRELAY_NO_SEAT, json, strlen(json));
}

void monitor_show_history(member_t *watcher)
{
    room_t *room = watcher->room;
    if (!room->monitor) {
        return;
    }
    /* The first watcher's decoders go on to serve everyone, with any open unit in them. */
    reading_t own[IRRELAY_MAX_SEATS] = {0};
    reading_t *readings = room->watchers == 1 ? room->monitor->readings : own;
    irr_reader_t entry;
    for (size_t offset = 0; irr_mailbox_next(&room->monitor->history, &offset, &entry);) {
        present(room, readings, watcher, entry);
    }
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        stop_reading(&own[seat]);
    }
}

void monitor_seat_left(room_t *room, int seat)
{
    if (room->monitor && room->monitor->lanes[seat].is_tied) {
        uint8_t bytes[2];
        irr_writer_t head = begin_entry(bytes, sizeof bytes, IRR_TRACE, seat);
        record(room, &head, irr_reader(NULL, 0));
        room->monitor->lanes[seat].is_tied = false;
    }
}

void monitor_watcher_left(room_t *room)
{
    for (int seat = 0; room->monitor && !room->watchers && seat < IRRELAY_MAX_SEATS; seat++) {
        stop_reading(&room->monitor->readings[seat]);
    }
}

void monitor_free(room_t *room)
{
    if (room->monitor) {
        irr_mailbox_free(&room->monitor->history);
        free(room->monitor);
    }
}
