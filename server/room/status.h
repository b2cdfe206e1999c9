/* Rooms and their figures as JSON, for watchers and the operator. The caller frees the text,
 * which is NULL if memory ran out. */
#pragma once

#include "server/server.h"

char *status_of_room(const room_t *room);
char *status_of_server(const server_t *server);
