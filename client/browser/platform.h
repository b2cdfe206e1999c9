/* The endpoint's platform in a browser: the page's clock and its WebSocket. It has one client. */
#pragma once

#include "proto/endpoint/endpoint.h"

/* `instance` is any random text. The relay gives a client the seat of an earlier one that had the
 * same, so a page that is loaded again does not have to wait for its old seat to expire. */
const irr_platform_t *browser_platform(const char *instance);
/* Runs the client's time-outs and retries, and returns when they are next due. */
int64_t browser_platform_tick(void);
