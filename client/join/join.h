/* Joining a room from the command line: what `irrelay` and `irrelay-play` share. */
#pragma once

#include "common/options.h"

#define JOIN_OPTION_COUNT 7

typedef struct {
    const char *program;                     /* for messages */
    irrelay_config_t config;                 /* fill in the URL, the role and the abilities */
    option_t options[JOIN_OPTION_COUNT + 1]; /* --ca, --name and so on: usage_t's `more_options` */
    double timeout_s, silence_s, reconnect_s;
} join_t;

/* Call before options_parse(). The struct points into itself, so it must not move. */
void join_init(join_t *join, const char *program);

/* Starts to join without waiting. Returns an exit status, having said what failed. */
int join_start(join_t *join, irrelay_client_t **client);
/* The same, then waits for the first IRRELAY_EVENT_ROOM, consumes it, and says where we are. */
int join_wait(join_t *join, irrelay_client_t **client);

/* Tells the user, on standard error, of notices, drops and changes in the room. */
void join_narrate(const join_t *join, const irrelay_client_t *client, const irrelay_event_t *event);

/* irrelay_poll() and join_narrate() in one. It may return 0 before the time is up, and returns
 * IRRELAY_ERROR_CLOSED also once join_interrupted(). */
int join_poll(const join_t *join, irrelay_client_t *client, const irrelay_event_t **event,
              int timeout_ms);

/* Waits for the relay to acknowledge everything, and closes. Returns an exit status. */
int join_leave(const join_t *join, irrelay_client_t *client);

/* From now on SIGINT and SIGTERM only make join_interrupted() true, so that work can be saved. */
void join_catch_signals(void);
bool join_interrupted(void);
