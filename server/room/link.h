/* What the links do in a room. Each keeps its state in its own field of room_t, and talks through
 * member.h, room.h and monitor.h. */
#pragma once

#include "server/room/room.h"

/* link_stand_in.c. It starts after its seats have been told of it, and stops before they are told
 * of the next link, with the same seats in the room. While it is stopped the rest do nothing. */
void stand_in_start(room_t *room);
void stand_in_stop(room_t *room);
/* A message on its channel, from a seat and from since the start. */
void stand_in_message(member_t *from, const uint8_t *data, size_t size);
/* The member's `connection` has gone, or is back. */
void stand_in_presence(member_t *member);

/* link_stream.c. Its state is each seat's own, so it runs on when others come and go. */
void stream_signal(member_t *from, const irr_span_t *span, int64_t now_ns);
/* Lets go of what is held from this seat, and forgets it as a sender and as a receiver. */
void stream_forget(room_t *room, int seat);
/* The protocol found in this seat's signal, or NULL. */
const irr_protocol_t *stream_protocol(const room_t *room, int seat);
