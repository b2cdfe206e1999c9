/* A room: its members, and the link between its seats. */
#pragma once

#include "proto/protocols/protocol.h"
#include "proto/wire/control.h"
#include "server/server.h"

struct room {
    table_entry_t entry;
    server_t *server;
    member_t *seats[IRRELAY_MAX_SEATS];
    irrelay_link_t link;
    uint64_t epoch;    /* counts the link's restarts */
    int64_t active_ns; /* when it last carried a signal; 0 if never */

    struct stream *streams[IRRELAY_MAX_SEATS];
    struct stand_in_link *stand_in;
    struct gate *gate;
    struct monitor *monitor;

    const irr_protocol_t *protocol; /* of the stand-in link */
    list_t members;                 /* of every role, in order of joining */
    int64_t watchers, unseated;     /* `unseated` counts feeders too */
    int64_t emptied_ns;
    list_t node; /* in the server's `rooms` */
    char name[IRR_MAX_ROOM_NAME + 1];
    char reason[IRR_MAX_REASON + 1]; /* for the link */
};

room_t *room_find(server_t *server, const char *name);
/* NULL at the limit of rooms. */
room_t *room_new(server_t *server, const char *name);
/* Sends watchers the figures, and frees the rooms that have stood empty. */
void rooms_tick(server_t *server, int64_t now_ns);

void room_add(room_t *room, member_t *member);
void room_remove(room_t *room, member_t *member);
void room_presence_changed(room_t *room, member_t *member);
/* Chooses again and tells everyone. The link restarts if it differs, or if `seats_changed`. */
void room_choose_link(room_t *room, bool seats_changed);

/* Empty unless the room is on the stand-in link. */
static inline const char *room_protocol_name(const room_t *room)
{
    return room->protocol ? room->protocol->name : "";
}

/* A sentence for every member. */
IRR_PRINTF(3, 4) void room_notice(room_t *room, int error, const char *format, ...);
void room_dismiss(room_t *room, int error, const char *reason);
