/* Picks the best link that all the seats of a room share. */
#pragma once

#include "proto/wire/control.h"

/* Sets the room's `link`, `protocol` and `reason` from its `seats`. */
void irr_choose_link(irr_room_state_t *room);
