/* What a room's watchers get: each seat's signal on the relay's clock, its units, the room's
 * figures, and the recent history. While nobody watches, a signal is only copied into the history.
 */
#pragma once

#include "server/room/room.h"

/* A seat's SIGNAL or TRACE, parsed and as it came. */
void monitor_signal(member_t *from, const irr_span_t *span, irr_reader_t body, int64_t now_ns);
/* A unit that a link or the gate has made itself, with times from rooms_now(). `seat` may be
 * IRRELAY_NO_SEAT. */
void monitor_unit(room_t *room, const irr_unit_t *unit, int seat);
/* The room's figures, for one watcher or, if `only` is NULL, for all. */
void monitor_status(room_t *room, member_t *only, const char *json);

/* Gives a new watcher the history. */
void monitor_show_history(member_t *watcher);
void monitor_seat_left(room_t *room, int seat);
void monitor_watcher_left(room_t *room);
void monitor_free(room_t *room);
