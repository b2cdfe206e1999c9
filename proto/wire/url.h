/* A room's address: ws://HOST[:PORT]/r/NAME[#key=KEY&pin=FINGERPRINT], or wss://.
 * The address of a room's page, with http:// or https://, means the same. Blanks, quotes and
 * brackets around it are ignored. */
#pragma once

#include "proto/wire/control.h"

typedef struct {
    bool is_secure;
    char authority[272]; /* HOST[:PORT] as written */
    char host[256];      /* without an IPv6 address's brackets */
    int port;
    char room[IRR_MAX_ROOM_NAME + 1]; /* empty if there is no path */
    char key[IRR_TOKEN_BYTES], pin[IRR_TOKEN_BYTES];
} irr_url_t;

/* Returns NULL, or a static message that says what is wrong. */
const char *irr_url_parse(irr_url_t *url, const char *text);
