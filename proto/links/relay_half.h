/* The relay's half of a link, and what the relay offers to it. A half sees only seats, messages
 * and the time, which is on the relay's clock. */
#pragma once

#include "proto/base/clock.h"
#include "proto/links/link.h"
#include "proto/wire/span.h"

/* A seat's LINK message on the link's channel, sent since the link last restarted. */
typedef struct {
    int seat;
    irr_reader_t payload;
    irr_reader_t body; /* the channel, the epoch and the payload, as they came */
} irr_link_message_t;

/* None of these calls back into the half. `to` is a seat that is taken. */
typedef struct {
    /* Sends the relay's own payload on the link's channel. */
    void (*send)(void *user, int to, const uint8_t *payload, size_t size);
    /* Passes a seat's message on unchanged. */
    void (*forward)(void *user, int to, const irr_link_message_t *message);
    /* Sends a PLAY of `piece`, moved by `shift_ns`. It is to wait there for `buffer_ns`. */
    void (*play)(void *user, int to, int from, const irr_span_t *piece, int64_t shift_ns,
                 int64_t buffer_ns);
    /* Counts a piece of a signal for the metrics. */
    void (*count_piece)(void *user, bool is_cut_inside_unit);
    /* A unit for the watchers. */
    void (*show)(void *user, const irr_unit_t *unit);
    /* A sentence for everyone in the room. */
    void (*notice)(void *user, const char *sentence);
    /* Closes a seat's connection with an error, and takes its place away. */
    void (*expel)(void *user, int seat, int error, const char *reason);
} irr_relay_calls_t;

typedef struct {
    const irr_endpoint_info_t *endpoint; /* NULL if the seat is free */
    const irr_clock_t *clock;
} irr_relay_seat_t;

/* It outlives the half, and the relay keeps its seats up to date. */
typedef struct {
    const irr_relay_calls_t *calls;
    void *user;
    irr_relay_seat_t seats[IRRELAY_MAX_SEATS];
    const irr_protocol_t *protocol; /* for a link that is for one protocol; otherwise NULL */
    const irr_profile_t *profile;   /* may be NULL */
} irr_relay_host_t;

/* `self` is what `open` returned. Everything after `close` is optional. */
typedef struct irr_link_relay_class {
    /* The seats have been told of the link, and count as online. NULL if memory ran out. */
    void *(*open)(irr_relay_host_t *host);
    /* The seats have not been told of the next link yet. */
    void (*close)(void *self, int64_t now_ns);
    /* Returns false if the message says only that time has passed. A relay that is shutting down
     * waits for the other kind to stop. */
    bool (*message)(void *self, int64_t now_ns, const irr_link_message_t *message);
    /* A seat's SIGNAL, which starts no earlier than its last one ended. */
    void (*signal)(void *self, int64_t now_ns, int seat, const irr_span_t *span);
    /* A seat's line has dropped, or is back. What is sent to it meanwhile waits. */
    void (*set_online)(void *self, int64_t now_ns, int seat, bool is_online);
    /* A seat is about to leave. A half that has this function runs on while seats come and go.
     * Any other is closed, and opened again if the new seats stay on its link. */
    void (*seat_leaving)(void *self, int64_t now_ns, int seat);
    /* The protocol that the half has found in a seat's signal, or NULL. */
    const irr_protocol_t *(*protocol_of)(const void *self, int seat);
} irr_link_relay_class_t;

/* Whether `seat` is taken, and is not `sender`. */
static inline bool irr_relay_is_receiver(const irr_relay_host_t *host, int seat, int sender)
{
    return host->seats[seat].endpoint && seat != sender;
}
