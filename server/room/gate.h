/* A room's Chip Gate. It works beside any link, and hears of members of every role. */
#pragma once

#include "server/room/room.h"

void gate_joined(member_t *member);
void gate_left(member_t *member);
/* The member's `connection` has gone, or is back. */
void gate_presence(member_t *member);
void gate_message(member_t *from, const uint8_t *data, size_t size);
/* The frames that a seat streams, which may be a physical gate's. */
void gate_frames(member_t *from, const irrelay_frame_t *frames, size_t count);
/* Twice a second. */
void gate_tick(room_t *room, int64_t now_ns);
void gate_free(room_t *room);
