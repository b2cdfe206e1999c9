/* Replays edges on a LIRC transmitter. The kernel takes a limited piece at a time, and blocks while
 * it sends, so each piece is written from a worker thread. */
#pragma once

#include "client/bridges/bridge.h"

#define LIRC_MAX_DURATIONS 1023 /* of the kernel's 1024, since the count is odd */
#define LIRC_MAX_WAITING_EDGES 16384

typedef struct {
    bridge_t *bridge;
    int descriptor;

    irrelay_edge_t edges[LIRC_MAX_WAITING_EDGES]; /* whole pulses, on irrelay_now_ns() */
    size_t count;
    uv_timer_t timer;
    bool told_of_split;

    /* These are the worker's while it is busy. */
    uv_work_t work;
    bool busy;
    uint32_t durations[LIRC_MAX_DURATIONS];
    size_t duration_count;
    int64_t start_ns;
    int error;
} lirc_sender_t;

void lirc_sender_open(lirc_sender_t *sender, bridge_t *bridge, int descriptor);
/* Takes whole pulses. Returns false, and drops them, if they do not fit. */
bool lirc_sender_replay(lirc_sender_t *sender, const irrelay_edge_t *edges, size_t count);
/* Waits for the piece that is being sent, so that the descriptor can be closed. */
void lirc_sender_close(lirc_sender_t *sender);
