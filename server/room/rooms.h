/* Making and freeing rooms, and what happens in one when members come and go. */
#pragma once

#include "server/room/room.h"

/* `rooms` is zeroed. */
void rooms_init(rooms_t *rooms, runtime_t *runtime);
/* Writes what is queued for members, and tells their rooms of those who dropped or left. */
void rooms_flush(rooms_t *rooms);
/* Sends watchers the figures, and frees the rooms that have stood empty. */
void rooms_tick(rooms_t *rooms, int64_t now_ns);

room_t *room_find(rooms_t *rooms, const char *name);
/* NULL at the limit of rooms. */
room_t *room_new(rooms_t *rooms, const char *name);

void room_add(room_t *room, member_t *member);
/* Removes an expelled member now, and frees it. */
void room_remove(room_t *room, member_t *member);
void room_presence_changed(room_t *room, member_t *member);
/* Chooses again and tells everyone. The link restarts if it differs, or if `must_restart`. */
void room_choose_link(room_t *room, bool must_restart);
