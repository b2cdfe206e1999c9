/* Rooms and their figures as JSON, for watchers and the operator. */
#pragma once

#include "server/room/room.h"

/* Sends the room's figures to one watcher or, if `only` is NULL, to all. */
void status_show(room_t *room, member_t *only);
/* The caller frees the text, which is NULL if memory ran out. */
char *status_of_relay(const rooms_t *rooms, const metrics_t *metrics);
