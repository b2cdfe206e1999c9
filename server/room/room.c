#include "server/room/room.h"

#include "proto/links/choice.h"
#include "proto/base/text.h"
#include "server/room/gate.h"
#include "server/room/link.h"
#include "server/room/member.h"
#include "server/room/monitor.h"

#include <stdarg.h>
#include <stdlib.h>

static void describe_seats(const room_t *room, irr_seat_state_t *seats)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const member_t *member = room->seats[seat];
        if (member) {
            seats[seat] = (irr_seat_state_t){true, member->is_known_offline, member->endpoint};
        }
    }
}

/* Returns whether the link or its protocol has changed. */
static bool choose_link(room_t *room)
{
    irr_room_state_t state = {0};
    describe_seats(room, state.seats);
    irr_choose_link(&state);
    const irr_protocol_t *protocol = irr_protocol_named(state.protocol);
    bool differs = state.link != room->link || protocol != room->protocol;
    room->link = state.link;
    room->protocol = protocol;
    memcpy(room->reason, state.reason, sizeof room->reason);
    return differs;
}

room_t *room_find(server_t *server, const char *name)
{
    return (room_t *)table_find(&server->rooms_by_name, name);
}

static void room_free(room_t *room)
{
    gate_free(room);
    monitor_free(room);
    table_remove(&room->server->rooms_by_name, &room->entry);
    list_remove(&room->node);
    room->server->metrics.rooms--;
    free(room);
}

static bool make_space(server_t *server)
{
    if (server->metrics.rooms < (uint64_t)server->settings->max_rooms) {
        return true;
    }
    room_t *first = LIST_OWNER(server->rooms.next, room_t, node);
    if (!list_is_empty(&first->members)) {
        return false;
    }
    room_free(first);
    return true;
}

room_t *room_new(server_t *server, const char *name)
{
    room_t *room = make_space(server) ? calloc(1, sizeof *room) : NULL;
    if (!room) {
        return NULL;
    }
    room->server = server;
    irr_text_copy(room->name, sizeof room->name, name);
    list_init(&room->members);
    list_init(&room->node);
    list_append(server->rooms.next, &room->node);
    table_add(&server->rooms_by_name, &room->entry, room->name);
    server->metrics.rooms++;
    choose_link(room);
    return room;
}

void rooms_tick(server_t *server, int64_t now_ns)
{
    /* An empty room keeps its history and its gate for whoever is about to come. */
    int64_t linger_ns = irr_seconds(server->settings->grace_s);
    LIST_EACH (node, &server->rooms) {
        room_t *room = LIST_OWNER(node, room_t, node);
        if (list_is_empty(&room->members) && now_ns - room->emptied_ns >= linger_ns) {
            room_free(room);
            continue;
        }
        gate_tick(room, now_ns);
        monitor_status(room);
    }
}

/* A crowd of watchers learns its own size from the figures, so `everyone` is false for that. */
static void announce(room_t *room, bool everyone, const member_t *newcomer)
{
    irr_room_state_t state = {room->link, room->epoch, (uint64_t)room->watchers};
    irr_text_copy(state.protocol, sizeof state.protocol, room_protocol_name(room));
    memcpy(state.reason, room->reason, sizeof state.reason);
    describe_seats(room, state.seats);
    LIST_EACH (node, &room->members) {
        member_t *member = LIST_OWNER(node, member_t, node);
        if (everyone || member == newcomer || member->role == IRRELAY_ROLE_SEAT) {
            member_send_fields(member, IRR_ROOM, irr_room_fields, &state);
        }
    }
}

void room_choose_link(room_t *room, bool seats_changed)
{
    bool restarts = choose_link(room) || seats_changed;
    if (restarts) {
        stand_in_stop(room);
        for (int seat = 0; room->link != IRRELAY_LINK_STREAM && seat < IRRELAY_MAX_SEATS; seat++) {
            stream_forget(room, seat);
        }
        room->epoch++;
    }
    announce(room, true, NULL);
    if (restarts && room->link == IRRELAY_LINK_STAND_IN) {
        stand_in_start(room);
    }
}

void room_add(room_t *room, member_t *member)
{
    list_append(&room->server->rooms, &room->node);
    list_append(&room->members, &member->node);
    if (member->role == IRRELAY_ROLE_SEAT) {
        stand_in_stop(room);
        room->seats[member->seat] = member;
        room_choose_link(room, true);
    } else {
        room->unseated++;
        room->watchers += member->role == IRRELAY_ROLE_WATCHER;
        announce(room, false, member);
    }
    if (member->role == IRRELAY_ROLE_WATCHER) {
        monitor_greet(member);
    }
    gate_joined(member);
}

void room_remove(room_t *room, member_t *member)
{
    gate_left(member);
    list_remove(&member->node);
    if (member->role == IRRELAY_ROLE_SEAT) {
        stream_forget(room, member->seat);
        monitor_seat_left(room, member->seat);
        stand_in_stop(room);
        room->seats[member->seat] = NULL;
        room_choose_link(room, true);
    } else {
        room->unseated--;
        room->watchers -= member->role == IRRELAY_ROLE_WATCHER;
        announce(room, false, NULL);
        monitor_watcher_left(room);
    }
    if (list_is_empty(&room->members)) {
        room->emptied_ns = server_now(room->server);
        list_remove(&room->node);
        list_append(room->server->rooms.next, &room->node);
    }
}

void room_presence_changed(room_t *room, member_t *member)
{
    if (member->is_known_offline == !member->connection) {
        return;
    }
    member->is_known_offline = !member->connection;
    if (member->role == IRRELAY_ROLE_SEAT) {
        announce(room, true, NULL);
        stand_in_presence(member);
    }
    gate_presence(member);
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
