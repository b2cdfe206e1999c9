/* Runs the relay's half of a room's link: see proto/links/relay_half.h. While a room has no link,
 * these functions do nothing. */
#pragma once

#include "proto/links/relay_half.h"
#include "server/room/room.h"

/* A restart has two steps. The first comes before the seats are told of the room's new `link`, and
 * closes the running half unless it can run on. The second comes after. */
void link_end(room_t *room);
void link_begin(room_t *room);

/* A LINK message of the current epoch. One on another link's channel is dropped. */
void link_message(member_t *from, int channel, const irr_link_message_t *message);
void link_signal(member_t *from, const irr_span_t *span);
/* The seat's `connection` has gone, or is back. */
void link_presence(const member_t *member);
void link_seat_leaving(const member_t *member);

/* The protocol that the link has found in this seat's signal, or NULL. */
const irr_protocol_t *link_protocol_of(const room_t *room, int seat);
