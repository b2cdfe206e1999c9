/* What a request's headers allow: Host, Origin, proxies and the operator's token. */
#pragma once

#include "server/site/state.h"

typedef struct {
    int status; /* 0 if the request may go on */
    const char *reason;
} refusal_t;

/* For every request. Behind a trusted proxy this is also where the true address is counted. */
refusal_t access_check(const site_t *site, connection_t *connection);
/* The result for LWS_CALLBACK_HTTP_CONFIRM_UPGRADE. Notes the room that the path names. */
int access_check_upgrade(const site_t *site, connection_t *connection, const char *upgrade);
/* Whether a request with this bearer token, which may be empty, may see every room. */
bool access_is_operator(const site_t *site, connection_t *connection, const char *bearer);
