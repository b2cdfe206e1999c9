/* The relay from whole messages inward, with its real timers on a simulated clock. */
#pragma once

#include "server/server.h"

typedef struct {
    irr_hello_t hello;        /* WELCOME's resume token is put in here */
    connection_t *connection; /* NULL once it is cut or closed */
    bool is_silent;           /* it answers no PING */
    int close_error;          /* what the relay last closed it with */
    char close_reason[IRR_MAX_CLOSE_REASON + 1];

    int seat;
    irr_welcome_t welcome;
    irr_room_state_t room;
    uint64_t sent, received; /* the last numbers */
    char payloads[256];      /* of the LINK messages that it has got, one after another */
    uint64_t ping_stamp_ns;  /* of a PING that is still to be answered, or 0 */
} simulated_client_t;

/* `options` are irrelayd's, ended by NULL. Only one relay runs at a time. */
server_t *relay_start(const char *const *options);
/* Also checks that everything has been freed. It is a cmocka teardown. */
int relay_stop(void **state);
void relay_wait(int64_t time_ns);

/* A client that can rewind, so that two of them get the rollback link. It has not connected. */
simulated_client_t *client_new(irrelay_role_t role);
/* Connects and says HELLO, to resume if it has a token. Returns whether it was welcomed. */
bool client_connect(simulated_client_t *client, const char *room);
/* Its line ends without a goodbye. */
void client_cut(simulated_client_t *client);
void client_send(simulated_client_t *client, irr_message_type_t type, const void *body,
                 size_t size);
void client_send_on_link(simulated_client_t *client, const char *payload);
