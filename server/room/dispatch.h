/* What each message from a client does. */
#pragma once

#include "server/net/connection.h"

/* Its `user` is the rooms_t, and the owner of each connection is a member_t. */
extern const message_handler_t dispatch_handler;
