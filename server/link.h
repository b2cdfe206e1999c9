/* What the links and the gate do in a room. Each keeps its state in its own field of room_t, and
 * talks through member.h, room.h and monitor.h. */
#pragma once

#include "server/server.h"

/* Any of these may be NULL. */
typedef struct {
    /* A link starts after its seats have been told of it, and stops before they are told of the
     * next, with the same seats in the room. The gate starts and stops with the room. */
    void (*start)(room_t *room);
    void (*stop)(room_t *room);
    /* A message on its channel. For a link, only from a seat and from since the start. */
    void (*message)(member_t *from, const uint8_t *data, size_t size);
    /* Twice a second. */
    void (*tick)(room_t *room, int64_t now_ns);
    /* The member's `connection` has gone, or is back. */
    void (*presence)(member_t *member);
    /* For the gate alone: members of every role, and the frames that any seat streams. */
    void (*joined)(member_t *member);
    void (*left)(member_t *member);
    void (*frames)(member_t *from, const irrelay_frame_t *frames, size_t count);
} service_t;

extern const service_t stand_in_service; /* link_stand_in.c */
extern const service_t gate_service;     /* gate.c */

/* link_stream.c. Its state is each seat's own, so it runs on when others come and go. */
void stream_signal(member_t *from, const irr_span_t *span, int64_t now_ns);
/* Lets go of what is held from this seat, and forgets it as a sender and as a receiver. */
void stream_forget(room_t *room, int seat);
/* The protocol found in this seat's signal, or NULL. */
const irr_protocol_t *stream_protocol(const room_t *room, int seat);
