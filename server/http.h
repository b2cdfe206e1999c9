/* Plain HTTP: a whole request in, a whole response out. */
#pragma once

#include "server/connection.h"

#define HTTP_MAX_BODY_BYTES (4 * (size_t)1024 * 1024)

typedef struct {
    server_t *server;
    connection_t *connection;
    bool is_post;
    const char *path;
    const char *bearer; /* the token in the Authorization header, or "" */
    const uint8_t *body;
    size_t size;
} http_request_t;

typedef struct {
    int status;
    const char *type;
    const char *headers; /* more lines, each ending in CR LF; or NULL */
    const void *body;
    size_t size;
    void *owned; /* freed once the response is out */
} http_response_t;

/* `text` is static. */
http_response_t http_text(int status, const char *text);
/* Copies the value of a parameter of the query, or returns false. */
bool http_parameter(const http_request_t *request, const char *name, char *value, size_t size);

/* For connection.c: libwebsockets' HTTP callbacks, and the end of the connection. */
int http_event(connection_t *connection, int reason, const void *in, size_t size);
void http_forget(connection_t *connection);
