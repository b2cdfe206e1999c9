/* Joining a room from the command line: what `irrelay` and `irrelay-play` share. */
#pragma once

#include "client/lib/endpoint.h"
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
/* Opens an endpoint, in the room if there is a URL. Returns an exit status, having said what
 * failed. */
int join_start_endpoint(join_t *join, irrelay_endpoint_config_t config,
                        const irr_endpoint_extras_t *extras, irrelay_endpoint_t **endpoint);

/* What a program with the option --trust adds to an endpoint's sentence. It is often "". */
const char *join_advice(irrelay_topic_t topic);
/* Tells the user, on standard error, of notices, drops and changes in the room. */
void join_narrate(const join_t *join, const irrelay_client_t *client, const irrelay_event_t *event);
/* If an option would mend the failure that the event reports, names it. */
void join_name_remedy(const join_t *join, const irrelay_event_t *event);

/* irrelay_poll() and join_narrate() in one. It may return 0 before the time is up, and returns
 * IRRELAY_ERROR_CLOSED also once join_interrupted(). */
int join_poll(const join_t *join, irrelay_client_t *client, const irrelay_event_t **event,
              int timeout_ms);

/* Waits for the relay to acknowledge everything, and closes. Returns an exit status. */
int join_leave(const join_t *join, irrelay_client_t *client);
/* The same for an endpoint, which the caller then closes. */
int join_leave_endpoint(const join_t *join, irrelay_endpoint_t *endpoint);

/* From now on SIGINT and SIGTERM only make join_interrupted() true, so that work can be saved. */
void join_catch_signals(void);
/* For a program that catches those signals itself. */
void join_interrupt(void);
bool join_interrupted(void);
