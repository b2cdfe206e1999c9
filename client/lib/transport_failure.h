/* Sentences for a connection that did not become a WebSocket. */
#pragma once

#include "proto/wire/url.h"

#define FAILURE_TEXT_BYTES 512

struct lws;

/* Returns the error, with a sentence in `text`; or 0 if the address did not answer at all. `wsi` is
 * NULL if libwebsockets has let go of the connection already. */
int failure_explain(const irr_url_t *url, bool was_upgrading, struct lws *wsi,
                    char text[FAILURE_TEXT_BYTES]);

/* Empty, or a sentence to append for a user behind a proxy, who would take the relay to be down. */
const char *failure_proxy_remark(void);
