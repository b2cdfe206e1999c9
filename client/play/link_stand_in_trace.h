/* Shows watchers the light between a console and its stand-in. */
#pragma once

#include "client/play/player.h"

#define TRACE_BATCH_EDGES 1024

/* Set `player` in a zeroed one. Times are the console's. */
typedef struct {
    player_t *player;
    irrelay_edge_t batch[TRACE_BATCH_EDGES];
    size_t count;
    int64_t until_ns; /* no later edge is traced before this */
} trace_t;

void trace_edge(trace_t *trace, int64_t time_ns, uint8_t side, bool on);
/* Sends what there is, if anyone is watching. */
void trace_flush(trace_t *trace, int64_t until_ns);
