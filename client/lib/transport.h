/* One WebSocket to the relay at a time, over libwebsockets. */
#pragma once

#include "proto/wire/assembler.h"
#include "proto/wire/url.h"

#include <uv.h>

typedef struct {
    void (*received)(void *user, const uint8_t *message, size_t size);
    void (*writable)(void *user); /* also when the WebSocket has opened */
    /* The attempt failed or the connection ended. Not called after transport_disconnect(). */
    void (*ended)(void *user, int error, const char *text);
    void *user;
} transport_events_t;

typedef struct transport transport_t;

/* The URL outlives the transport. Returns 0 or an error. */
int transport_new(transport_t **transport, uv_loop_t *loop, const irr_url_t *url,
                  const char *ca_file, transport_events_t events);
/* Runs the loop until it is empty, so every other handle must be closing. */
void transport_free(transport_t *transport);

void transport_connect(transport_t *transport);
void transport_disconnect(transport_t *transport);
/* Gives up, and calls `ended` with the error of the step that was under way. */
void transport_time_out(transport_t *transport, int waited_ms);

/* Returns false if it cannot take a message now; `writable` is called when it can. */
bool transport_send(transport_t *transport, const uint8_t *message, size_t size);
