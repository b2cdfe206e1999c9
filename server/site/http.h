/* Plain HTTP: a whole request in, a whole response out. */
#pragma once

#include "server/site/state.h"

#include <cJSON.h>
#include <stdatomic.h>

#define HTTP_MAX_BODY_BYTES (32 * (size_t)1024 * 1024)
#define HTTP_QUERY_BYTES 1024
#define HTTP_UNPROCESSABLE 422 /* libwebsockets has no name for this status */

typedef struct {
    site_t *site;
    connection_t *connection;
    bool is_post, accepts_gzip;
    const char *path;
    const char *bearer;           /* the token in the Authorization header, or "" */
    char query[HTTP_QUERY_BYTES]; /* NAME=VALUE, each ended by a NUL, up to an empty one */
    const uint8_t *body;
    size_t size;
    const atomic_bool *is_abandoned; /* the client has gone, so work on it may stop */
} http_request_t;

typedef struct http_response {
    int status;
    const char *type;
    const char *headers; /* more lines, each ending in CR LF; or NULL */
    const void *body;
    size_t size;
    void *owned; /* freed once the response is out */
    struct http_response (*work)(const http_request_t *request); /* see http_later() */
    bool is_immutable; /* the same address never gives another body, so caches may keep it */
} http_response_t;

/* `text` is static. */
http_response_t http_text(int status, const char *text);
/* Deletes `json`, which may be NULL if memory ran out. */
http_response_t http_json(int status, cJSON *json);
http_response_t http_out_of_memory(void);
/* Leaves the response to `work`, which runs on another thread so that it holds up no player. It
 * must use neither the connection nor anything of the site that changes. */
http_response_t http_later(http_response_t (*work)(const http_request_t *request));

/* The value of a parameter of the query, or NULL. */
const char *http_parameter(const http_request_t *request, const char *name);
