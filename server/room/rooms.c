#include "server/room/rooms.h"

#include "proto/links/choice.h"
#include "proto/base/text.h"
#include "server/room/gate.h"
#include "server/room/link.h"
#include "server/room/member.h"
#include "server/room/monitor.h"
#include "server/room/status.h"
#include "server/room/warnings.h"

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

void rooms_init(rooms_t *rooms, runtime_t *runtime)
{
    rooms->runtime = runtime;
    list_init(&rooms->list);
    list_init(&rooms->dirty);
}

room_t *room_find(rooms_t *rooms, const char *name)
{
    return (room_t *)table_find(&rooms->by_name, name);
}

static void room_free(room_t *room)
{
    gate_free(room);
    monitor_free(room);
    table_remove(&room->rooms->by_name, &room->entry);
    list_remove(&room->node);
    room->rooms->count--;
    free(room);
}

static bool make_space(rooms_t *rooms)
{
    if (rooms->count < rooms->runtime->settings->max_rooms) {
        return true;
    }
    room_t *first = LIST_OWNER(rooms->list.next, room_t, node);
    if (!list_is_empty(&first->members)) {
        return false;
    }
    room_free(first);
    return true;
}

room_t *room_new(rooms_t *rooms, const char *name)
{
    room_t *room = make_space(rooms) ? calloc(1, sizeof *room) : NULL;
    if (!room) {
        return NULL;
    }
    room->rooms = rooms;
    irr_text_copy(room->name, sizeof room->name, name);
    list_init(&room->members);
    list_init(&room->node);
    list_append(rooms->list.next, &room->node);
    table_add(&rooms->by_name, &room->entry, room->name);
    rooms->count++;
    choose_link(room);
    return room;
}

void rooms_tick(rooms_t *rooms, int64_t now_ns)
{
    /* An empty room keeps its history and its gate for whoever is about to come. */
    int64_t linger_ns = irr_seconds(rooms->runtime->settings->grace_s);
    LIST_EACH (node, &rooms->list) {
        room_t *room = LIST_OWNER(node, room_t, node);
        if (list_is_empty(&room->members) && now_ns - room->emptied_ns >= linger_ns) {
            room_free(room);
            continue;
        }
        gate_tick(room, now_ns);
        status_show(room, NULL);
    }
}

/* When only the number of watchers has changed, `everyone` is false: seats and the newcomer are
 * told, and the other watchers find the number in the figures. */
static void send_state(room_t *room, bool everyone, const member_t *newcomer)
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

void room_choose_link(room_t *room, bool must_restart)
{
    bool restarts = choose_link(room) || must_restart;
    if (restarts) {
        link_end(room);
        room->epoch++;
    }
    send_state(room, true, NULL);
    if (restarts) {
        link_begin(room);
    }
    warnings_update(room);
}

void room_add(room_t *room, member_t *member)
{
    list_append(&room->rooms->list, &room->node);
    list_append(&room->members, &member->node);
    if (member->role == IRRELAY_ROLE_SEAT) {
        room->seats[member->seat] = member;
        room_choose_link(room, true);
    } else {
        room->unseated++;
        room->watchers += member->role == IRRELAY_ROLE_WATCHER;
        send_state(room, false, member);
    }
    if (member->role == IRRELAY_ROLE_WATCHER) {
        status_show(room, member);
        monitor_show_history(member);
    }
    gate_joined(member);
}

void room_remove(room_t *room, member_t *member)
{
    gate_left(member);
    list_remove(&member->node);
    if (member->role == IRRELAY_ROLE_SEAT) {
        link_seat_leaving(member);
        monitor_seat_left(room, member->seat);
        room->seats[member->seat] = NULL;
        room_choose_link(room, true);
    } else {
        room->unseated--;
        room->watchers -= member->role == IRRELAY_ROLE_WATCHER;
        send_state(room, false, NULL);
        monitor_watcher_left(room);
    }
    if (list_is_empty(&room->members)) {
        room->emptied_ns = rooms_now(room->rooms);
        list_remove(&room->node);
        list_append(room->rooms->list.next, &room->node);
    }
    member_free(member);
}

void room_presence_changed(room_t *room, member_t *member)
{
    if (member->is_known_offline == !member->connection) {
        return;
    }
    member->is_known_offline = !member->connection;
    if (member->role == IRRELAY_ROLE_SEAT) {
        send_state(room, true, NULL);
        link_presence(member);
    }
    gate_presence(member);
}

void rooms_flush(rooms_t *rooms)
{
    while (!list_is_empty(&rooms->dirty)) {
        member_t *member = LIST_OWNER(rooms->dirty.next, member_t, dirty_node);
        list_remove(&member->dirty_node);
        if (member->is_leaving) {
            room_remove(member->room, member);
        } else if (member->connection) {
            member_write_outbox(member);
        } else if (!member->is_known_offline) {
            rooms->runtime->totals.drops_total++;
            room_presence_changed(member->room, member);
        }
    }
}
