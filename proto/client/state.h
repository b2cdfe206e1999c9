/* The inside of a client. `line` runs with the network, and `view` with the caller's polling. */
#pragma once

#include "proto/client/core.h"
#include "proto/signal/playout.h"
#include "proto/wire/control.h"
#include "proto/wire/ledger.h"
#include "proto/wire/span.h"

typedef enum {
    LINE_GREETING, /* connecting; the HELLO is still to be sent */
    LINE_JOINING,  /* awaiting the WELCOME */
    LINE_JOINED,
    LINE_BACKING_OFF, /* between two attempts */
    LINE_CLOSED,
} line_state_t;

typedef struct {
    line_state_t state;
    irr_url_t url;
    irr_transport_t transport;
    irr_hello_t hello;
    irr_ledger_t ledger;
    uint64_t joins;        /* how often the relay has given us a new place */
    uint64_t last_payload; /* the number of the last message that the caller asked for */
    bool has_said_bye;

    uint64_t awaited,
        awaited_joins; /* the message whose acknowledgement is awaited, and its place */

    int64_t tick_ns; /* when the next tick is due */
    int join_timeout_ms, silence_ms, reconnect_ms;
    int waited_ms; /* for the WELCOME, or since the last message */
    int attempts;
    int64_t dropped_ns;
} line_t;

/* What has been sent of the stream, or of the trace. */
typedef struct {
    int64_t until_ns, told_ns, last_item_ns;
    unsigned lit;
    bool has_begun;
} outflow_t;

typedef struct {
    uint64_t joins;
    bool is_closed;
    irr_room_state_t state;
    irrelay_room_t room;
    irrelay_seat_t seats[IRRELAY_MAX_SEATS];
    irr_playout_t playouts[IRRELAY_MAX_SEATS];
    irrelay_event_t event;
    irr_span_buffer_t span;
    uint8_t message[IRR_MAX_WIRE_BYTES];
    char text[IRR_MAX_WIRE_BYTES];
} view_t;

struct irrelay_client {
    line_t line;
    irr_mailbox_t inbox; /* from the line to the view */
    view_t view;
    irrelay_stats_t stats;
    outflow_t stream, trace;
    uint8_t body[IRR_MAX_WIRE_BYTES - IRR_MAX_WIRE_HEAD_BYTES]; /* scratch space */
};

/* The inbox holds the relay's messages, and these of the line's own, with a NOTICE's body. */
enum {
    INBOX_OFFLINE = 0x7D,
    INBOX_RESUMED = 0x7E,
    INBOX_CLOSED = 0x7F,
};

/* line.c */
/* Numbers a message, and writes it if the line is up. Returns 0 or an error. */
int irr_line_send(irrelay_client_t *client, irr_message_type_t type, const void *body, size_t size);
int irr_line_send_fields(irrelay_client_t *client, irr_message_type_t type,
                         const irr_field_t *fields, const void *record);
/* Ends the client for good. */
void irr_line_close(irrelay_client_t *client, int error, const char *text);

/* view.c */
void irr_view_reset(view_t *view, int seat);
