/* Puts the room's chips into GBE+, and works out when its game has read them.
 *
 * GBE+ takes one waiting connection at each transfer between its game and its gate. From 1.10 on it
 * answers, so the same chip is sent again and again, and the answers count the game's transfers.
 * Earlier versions never answer, and there time has to stand in for the count. */
#pragma once

#include "client/bridges/gate_player.h"
#include "client/bridges/net_gate/net_gate_wire.h"

/* GBE+ listens with a backlog of five, for which a system completes at most this many connections
 * that have not been taken. */
#define NET_GATE_MAX_QUEUED 8

typedef struct net_gate_sender net_gate_sender_t;

typedef struct {
    net_gate_sender_t *sender; /* NULL while this place is free */
    uv_tcp_t socket;
    uv_connect_t connect;
    uv_write_t write;
    uint16_t chip;
    uint8_t bytes[NET_GATE_REQUEST_BYTES];
} net_gate_request_t;

typedef enum {
    NET_GATE_VERSION_UNKNOWN,
    NET_GATE_VERSION_ANSWERS,
    NET_GATE_VERSION_SILENT,
} net_gate_version_t;

/* Set the first two fields, and configure `player`. */
struct net_gate_sender {
    const char *to;  /* HOST:PORT */
    int64_t loop_ms; /* the least time that counts as a loop */
    gate_player_t player;

    struct sockaddr_storage address;
    uv_timer_t timer;
    net_gate_version_t version;
    bool is_unreachable;
    char answer[128];

    /* Unanswered requests stay open while the version is unknown, since an answer may be late. */
    net_gate_request_t requests[NET_GATE_MAX_QUEUED + 1];
    net_gate_request_t *awaited; /* or NULL */
    unsigned unanswered;

    uint16_t delivered; /* the chip that GBE+ has */
    int transfers;      /* with that chip, in the present loop */
    uint64_t delivered_ms, loop_start_ms;
};

/* Returns an exit status, having said what failed. */
int net_gate_sender_open(net_gate_sender_t *sender);
void net_gate_sender_event(net_gate_sender_t *sender, const irrelay_event_t *event);
void net_gate_sender_close(net_gate_sender_t *sender);
