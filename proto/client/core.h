/* A client without I/O: hello, acknowledgements, resuming, retries and the view of the room.
 *
 * Its owner supplies a transport, which is libwebsockets, a browser's WebSocket or a simulation.
 * The owner passes on what the transport does, calls irr_client_tick() when that is due, and takes
 * the events. Sending and the view of the room are the public functions of irrelay.h.
 */
#pragma once

#include "proto/wire/control.h"
#include "proto/wire/url.h"

#define IRR_CLIENT_RANDOM_WORDS 2

/* One WebSocket at a time, and the clock. */
typedef struct {
    void *user;
    int64_t (*now_ns)(void *user);
    /* Begins to connect. irr_client_writable() or irr_client_ended() follows. */
    void (*connect)(void *user);
    /* Nothing follows. There may be no connection. */
    void (*disconnect)(void *user);
    /* Gives up, and calls irr_client_ended() with the error of the step that was under way. */
    void (*time_out)(void *user, int waited_ms);
    /* Returns false if it cannot take a message now; irr_client_writable() follows when it can. */
    bool (*send)(void *user, const uint8_t *message, size_t size);
} irr_transport_t;

/* `config` is whole, as irr_client_read_config() leaves it. Returns 0, IRRELAY_ERROR_URL or
 * IRRELAY_ERROR_NO_MEMORY. `random` tells this client from all others. */
int irr_client_new(const irrelay_config_t *config, const irr_transport_t *transport,
                   const uint64_t random[IRR_CLIENT_RANDOM_WORDS], irrelay_client_t **client);
/* Copies a caller's configuration of any release. Returns 0 or IRRELAY_ERROR_INVALID. */
int irr_client_read_config(const irrelay_config_t *given, irrelay_config_t *config);
/* Makes the first attempt to join. */
void irr_client_start(irrelay_client_t *client);
/* Does not touch the transport: hang up first. The client may be NULL. */
void irr_client_free(irrelay_client_t *client);

const irr_url_t *irr_client_url(const irrelay_client_t *client);
void *irr_client_transport_user(const irrelay_client_t *client);
int64_t irr_client_now_ns(const irrelay_client_t *client);

/* ---- From the transport ---- */

void irr_client_writable(irrelay_client_t *client);
void irr_client_received(irrelay_client_t *client, const uint8_t *bytes, size_t size);
/* The attempt failed or the connection ended. `text` is a sentence for the user. */
void irr_client_ended(irrelay_client_t *client, int error, const char *text);

/* When irr_client_tick() is due, or IRR_NEVER. Only starting, ending and ticking bring it forward.
 */
int64_t irr_client_deadline_ns(const irrelay_client_t *client);
/* Does nothing before the deadline. */
void irr_client_tick(irrelay_client_t *client);

/* ---- Events ---- */

/* The next event, valid until this is called again, or NULL. */
const irrelay_event_t *irr_client_next_event(irrelay_client_t *client);
/* Whether something waits that may make an event. */
bool irr_client_has_input(const irrelay_client_t *client);
/* Whether the last event has been taken. */
bool irr_client_is_finished(const irrelay_client_t *client);
/* The room in full, as of the last event taken. */
const irr_room_state_t *irr_client_room(const irrelay_client_t *client);
/* The time that our signal on the stream link has reached. Nothing earlier can be sent. */
int64_t irr_client_stream_time_ns(const irrelay_client_t *client);

/* Tells the relay whether our user does without the guard, now and on every later join. */
void irr_client_set_trust(irrelay_client_t *client, bool trusts);
/* The same for the link that our user insists on. */
void irr_client_set_link(irrelay_client_t *client, irrelay_link_t link);

/* ---- Leaving ----
 *
 * Once the relay has our BYE it forgets us, and could not say after a drop what had arrived. So
 * leaving takes three steps: flush and await, say goodbye and await, and hang up.
 */

void irr_client_flush(irrelay_client_t *client);
void irr_client_say_goodbye(irrelay_client_t *client);
/* Whether the relay has acknowledged the last of those two: 0, IRRELAY_ERROR_BUSY for not yet, or
 * IRRELAY_ERROR_CLOSED if it never will. */
int irr_client_acknowledged(const irrelay_client_t *client);
/* Says goodbye if that is still owed and the line is up, and disconnects at once. */
void irr_client_hang_up(irrelay_client_t *client);
