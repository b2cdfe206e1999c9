/* Someone in a room: a seat, a watcher or a feeder. A member outlives a dropped connection for the
 * grace period, and what is sent to it meanwhile waits. */
#pragma once

#include "proto/base/clock.h"
#include "proto/links/warning.h"
#include "proto/wire/ledger.h"
#include "server/net/connection.h"
#include "server/room/room.h"

struct member {
    rooms_t *rooms;
    room_t *room;
    connection_t *connection; /* NULL while offline */
    irr_ledger_t ledger;
    traffic_t traffic; /* of its last connection */
    list_t dirty_node;
    irrelay_role_t role;
    int seat;                /* IRRELAY_NO_SEAT unless the role is a seat */
    bool is_leaving;         /* it is removed before the loop sleeps, and sent nothing more */
    bool is_known_offline;   /* the room has been told */
    bool is_thinned;         /* a watcher that is being sent less */
    int64_t heard_ns;        /* its last message */
    int64_t signal_until_ns; /* how far its stream has got, on its own clock */
    int64_t buffer_ns;       /* how long its last unit on the stream link was to wait there */

    uint64_t id; /* never used twice */
    list_t node; /* in the room's `members` */
    irr_endpoint_info_t endpoint;
    char instance[sizeof(((irr_hello_t *)0)->instance)];
    irr_report_t report;
    irr_warning_t warning; /* the highest that it has been sent */

    uv_timer_t timer;
    irr_clock_t clock; /* a rough guess from the HELLO, until it `is_measured` */
    bool is_measured;
    uint64_t pings;
    int64_t connected_ns;
};

static inline bool member_can_resume(const member_t *member)
{
    return member->role != IRRELAY_ROLE_WATCHER;
}

/* `stamp_ns` is its HELLO's. NULL if memory ran out. */
member_t *member_new(room_t *room, const irr_hello_t *hello, int seat, int64_t stamp_ns);
void member_connect(member_t *member, connection_t *connection);
/* Its connection is lost. The room hears of it before the loop sleeps. */
void member_disconnect(member_t *member);
/* Writes what is queued, closes its connection with the reason, and removes it before the loop
 * sleeps. So this is safe anywhere, also while going through a room's members. */
IRR_PRINTF(3, 4) void member_expel(member_t *member, int error, const char *format, ...);
/* For room_remove(). */
void member_free(member_t *member);

/* Sending only queues, and cannot fail: a member that is too far behind is expelled.
 * `from` is a seat or IRRELAY_NO_SEAT. */
void member_send(member_t *member, irr_message_type_t type, int from, const void *body,
                 size_t size);
void member_send_fields(member_t *member, irr_message_type_t type, const irr_field_t *fields,
                        const void *record);
void member_send_link(member_t *member, int from, irrelay_channel_t channel, const void *data,
                      size_t size);
/* A sentence for its user. `error` is IRRELAY_OK unless it reports a failure. */
IRR_PRINTF(3, 4) void member_notice(member_t *member, int error, const char *format, ...);

/* Queues the member for rooms_flush(), which runs before the loop next sleeps. */
void member_mark_dirty(member_t *member);
void member_write_outbox(member_t *member);

/* These do the same for every member of a room. */
IRR_PRINTF(3, 4) void room_notice(room_t *room, int error, const char *format, ...);
void room_dismiss(room_t *room, int error, const char *reason);
