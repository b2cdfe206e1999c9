/* One connection of the load: a lean client of docs/protocols/wire.md. Every server under test is
 * sent the same frames; only the way in differs. */
#pragma once

#include "proto/wire/assembler.h"
#include "proto/wire/wire.h"

#include <openssl/ssl.h>

#define SEAT_MAX_IN_FLIGHT 64

typedef struct seat seat_t;

typedef struct {
    int epoll;
    uint16_t port;      /* on 127.0.0.1 */
    bool upgrades;      /* it wants a WebSocket handshake */
    bool greets;        /* and a HELLO */
    uint64_t abilities; /* which decide the link */
    SSL_CTX *tls;       /* or NULL */
    /* A LINK, SIGNAL or PLAY reached the seat's socket at this time, on seat_now_ns()'s clock. */
    void (*deliver)(seat_t *seat, const irr_message_t *message, int64_t arrived_ns);
    uint64_t pings;
} target_t;

struct seat {
    target_t *target;
    int socket; /* -1 once the server has closed it */
    SSL *tls;
    bool is_upgrading, is_ready;
    uint64_t sent, received, epoch;
    size_t unacknowledged_bytes;
    irr_assembler_t partial; /* the start of a frame */

    /* For the load's own use. */
    seat_t *partner;
    uint64_t posted, taken;
    int64_t posted_ns[SEAT_MAX_IN_FLIGHT];
};

/* The clock with which the kernel stamps packets. */
int64_t seat_now_ns(void);

/* Each room connects from a loopback address of its own, as players would. Exits on failure. */
void seat_connect(seat_t *seat, target_t *target, uint32_t room);
void seat_close(seat_t *seat);
/* Reads what has come, and sends whatever was queued in answer. */
void seat_read(seat_t *seat);

/* Only one seat at a time may have anything queued. */
void seat_queue(seat_t *seat, irr_message_type_t type, const irr_writer_t *body);
void seat_flush(seat_t *seat);
/* Whether the socket would take a flush of a few kilobytes at once. */
bool seat_has_room(const seat_t *seat);

IRR_PRINTF(1, 2) _Noreturn void give_up(const char *format, ...);
