/* Questions to a connected socket. */
#pragma once

#include "proto/base/base.h"

/* After a failed recv() or send(): whether the socket is merely not ready. */
bool socket_would_block(void);

/* What has arrived and has not been read yet. */
size_t socket_unread_bytes(int socket);
/* All that has arrived on a TCP socket. Only Linux tells; elsewhere this is 0. */
uint64_t socket_received_bytes(int socket);
