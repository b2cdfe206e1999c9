/* Takes HTTP requests from libwebsockets, and writes their responses. */
#pragma once

#include "server/net/connection.h"

/* Its `user` is the site_t. */
extern const http_handler_t exchange_handler;
