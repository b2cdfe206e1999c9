/* The state of a room, and of all rooms together. rooms.h makes and changes them. */
#pragma once

#include "proto/protocols/protocol.h"
#include "proto/wire/control.h"
#include "proto/wire/span.h"
#include "server/base/list.h"
#include "server/base/runtime.h"
#include "server/base/table.h"

typedef struct member member_t; /* member.h */

typedef struct {
    runtime_t *runtime;
    table_t by_name;
    list_t list;  /* the empty rooms first */
    list_t dirty; /* members to write to, or to remove, before the loop next sleeps */
    int64_t count, member_count;
    size_t outboxes_bytes; /* the memory of all members' outboxes */
    uint64_t last_member_id;
    uint8_t secret[32]; /* signs resume tokens */
    bool is_draining;   /* nobody new may join */

    /* Scratch space, used within one call. */
    irr_span_buffer_t span;
    uint8_t body[IRR_MAX_WIRE_BYTES - IRR_MAX_WIRE_HEAD_BYTES];
} rooms_t;

typedef struct {
    table_entry_t entry;
    rooms_t *rooms;
    member_t *seats[IRRELAY_MAX_SEATS];
    irrelay_link_t link;
    uint64_t epoch;    /* counts the link's restarts */
    int64_t active_ns; /* when it last carried a signal; 0 if never */
    int64_t busy_ns;   /* when a member last sent any part of an exchange, or a chip; 0 if never */

    struct running_link *running; /* NULL without a link */
    struct listening *listening;  /* NULL unless a seat may still need a warning */
    struct gate *gate;
    struct monitor *monitor;

    const irr_protocol_t *protocol; /* if the link is for one protocol */
    list_t members;                 /* of every role, in order of joining */
    int64_t watchers, unseated;     /* `unseated` counts feeders too */
    int64_t emptied_ns;
    list_t node; /* in the list of all rooms */
    char name[IRR_MAX_ROOM_NAME + 1];
    char reason[IRR_MAX_REASON + 1]; /* for the link */
} room_t;

static inline int64_t rooms_now(const rooms_t *rooms)
{
    return runtime_now(rooms->runtime);
}

/* Empty unless the link is for one protocol. */
static inline const char *room_protocol_name(const room_t *room)
{
    return room->protocol ? room->protocol->name : "";
}
