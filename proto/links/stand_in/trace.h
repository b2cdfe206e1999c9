/* Shows watchers the light between a console and its stand-in. */
#pragma once

#include "proto/links/endpoint_half.h"

#define IRR_TRACE_BATCH_EDGES 1024

/* Set `host` in a zeroed one. Times are the console's. */
typedef struct {
    irr_link_host_t *host;
    irrelay_edge_t batch[IRR_TRACE_BATCH_EDGES];
    size_t count;
    int64_t until_ns; /* no later edge is traced before this */
} irr_trace_t;

void irr_trace_edge(irr_trace_t *trace, int64_t time_ns, uint8_t side, bool on);
/* Sends what there is, if anyone is watching. */
void irr_trace_flush(irr_trace_t *trace, int64_t until_ns);
