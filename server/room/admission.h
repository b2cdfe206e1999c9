/* A connection's first message: who gets in, and to which place. */
#pragma once

#include "server/net/connection.h"
#include "server/room/room.h"

/* Makes the connection a member's, or closes it with the reason. */
void admit(rooms_t *rooms, connection_t *connection, const irr_message_t *message);
