/* Sends seats the warnings of proto/links/warning.h. While a seat may still need one, it listens to
 * the room's signals for a game that can be harmed. */
#pragma once

#include "server/room/room.h"

/* Call when the link has been chosen, and the seats have been told. */
void warnings_update(room_t *room);
/* A seat's SIGNAL, after the link has had it, and its TRACE. Call these only while the room has a
 * `listening`. */
void warnings_hear_signal(const member_t *from);
void warnings_hear_trace(const member_t *from, const irr_span_t *span);
