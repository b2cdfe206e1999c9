#include "server/room/link.h"

#include "server/room/member.h"
#include "server/room/monitor.h"

#include <stdlib.h>

struct running_link {
    const irr_link_t *link;
    const irr_link_relay_class_t *half;
    void *self;
    irr_relay_host_t host;
};

/* ---- What a half may call. The user is the room. ---- */

static void send_payload(void *user, int to, const uint8_t *payload, size_t size)
{
    room_t *room = user;
    room->active_ns = rooms_now(room->rooms);
    member_send_link(room->seats[to], IRRELAY_NO_SEAT, room->running->link->channel, payload, size);
}

static void forward(void *user, int to, const irr_link_message_t *message)
{
    const room_t *room = user;
    member_send(room->seats[to], IRR_LINK, message->seat, message->body.at,
                irr_unread(&message->body));
}

static void play(void *user, int to, int from, const irr_span_t *piece, int64_t shift_ns,
                 int64_t buffer_ns)
{
    const room_t *room = user;
    irr_writer_t body = irr_writer(room->rooms->body, sizeof room->rooms->body);
    irr_span_write(&body, piece, shift_ns);
    room->seats[to]->buffer_ns = buffer_ns;
    member_send(room->seats[to], IRR_PLAY, from, body.start, irr_written(&body));
}

static void count_piece(void *user, bool is_cut_inside_unit)
{
    const room_t *room = user;
    room->rooms->runtime->totals.stream_pieces_total++;
    room->rooms->runtime->totals.forced_cuts_total += is_cut_inside_unit;
}

static void show(void *user, const irr_unit_t *unit)
{
    monitor_unit(user, unit, IRRELAY_NO_SEAT);
}

static void notice(void *user, const char *sentence)
{
    room_notice(user, IRRELAY_OK, "%s", sentence);
}

static void expel(void *user, int seat, int error, const char *reason)
{
    const room_t *room = user;
    member_expel(room->seats[seat], error, "%s", reason);
}

static const irr_relay_calls_t calls = {
    .send = send_payload,
    .forward = forward,
    .play = play,
    .count_piece = count_piece,
    .show = show,
    .notice = notice,
    .expel = expel,
};

/* ---- Opening and closing ---- */

static void describe_seats(const room_t *room, irr_relay_host_t *host)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const member_t *member = room->seats[seat];
        if (member) {
            host->seats[seat] = (irr_relay_seat_t){&member->endpoint, &member->clock};
        }
    }
}

static bool open_half(room_t *room, const irr_link_t *link)
{
    struct running_link *running = room->running = calloc(1, sizeof *running);
    if (!running) {
        return false;
    }
    running->link = link;
    running->half = link->relay;
    running->host = (irr_relay_host_t){&calls, room, .protocol = room->protocol,
                                       .profile = room->rooms->runtime->profile};
    describe_seats(room, &running->host);
    running->self = running->half->open(&running->host);
    if (!running->self) {
        free(running);
        room->running = NULL;
    }
    return room->running != NULL;
}

static void close_half(room_t *room)
{
    room->running->half->close(room->running->self, rooms_now(room->rooms));
    free(room->running);
    room->running = NULL;
}

void link_end(room_t *room)
{
    const struct running_link *running = room->running;
    if (running && !(running->link->id == room->link && running->half->seat_leaving)) {
        close_half(room);
    }
}

void link_begin(room_t *room)
{
    const irr_link_t *link = irr_link_with_id(room->link);
    if (room->running) {
        describe_seats(room, &room->running->host);
    } else if (link && !open_half(room, link)) {
        room_dismiss(room, IRRELAY_ERROR_NO_MEMORY, "The relay has no memory to start the link.");
    }
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (room->seats[seat] && !room->seats[seat]->connection) {
            link_presence(room->seats[seat]);
        }
    }
}

void link_seat_leaving(const member_t *member)
{
    struct running_link *running = member->room->running;
    if (running && running->half->seat_leaving) {
        running->half->seat_leaving(running->self, rooms_now(member->rooms), member->seat);
        running->host.seats[member->seat] = (irr_relay_seat_t){0};
    } else if (running) {
        close_half(member->room);
    }
}

/* ---- While it runs ---- */

void link_message(member_t *from, int channel, const irr_link_message_t *message)
{
    const struct running_link *running = from->room->running;
    if (running && running->link->channel == channel &&
        running->half->message(running->self, from->heard_ns, message)) {
        from->room->busy_ns = from->heard_ns;
    }
}

void link_signal(member_t *from, const irr_span_t *span)
{
    const struct running_link *running = from->room->running;
    if (running && running->half->signal) {
        running->half->signal(running->self, from->heard_ns, from->seat, span);
    }
}

void link_presence(const member_t *member)
{
    const struct running_link *running = member->room->running;
    if (running && running->half->set_online) {
        running->half->set_online(running->self, rooms_now(member->rooms), member->seat,
                                  member->connection != NULL);
    }
}

const irr_protocol_t *link_protocol_of(const room_t *room, int seat)
{
    const struct running_link *running = room->running;
    bool can_tell = running && running->half->protocol_of;
    return can_tell ? running->half->protocol_of(running->self, seat) : NULL;
}
