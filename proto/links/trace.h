/* Shows watchers the light or the transfers at a console's port, where the relay cannot see them.
 */
#pragma once

#include "proto/links/endpoint_half.h"

#define IRR_TRACE_BATCH_EDGES 1024
#define IRR_TRACE_BATCH_FRAMES 64

/* Set `host` in a zeroed one. Times are the console's. */
typedef struct {
    irr_link_host_t *host;
    irrelay_edge_t batch[IRR_TRACE_BATCH_EDGES];
    irrelay_frame_t frames[IRR_TRACE_BATCH_FRAMES];
    size_t count, frame_count;
    bool is_of_cable;
    int64_t until_ns; /* no later edge is traced before this */
} irr_trace_t;

void irr_trace_edge(irr_trace_t *trace, int64_t time_ns, uint8_t side, bool on);
void irr_trace_frame(irr_trace_t *trace, irrelay_frame_t frame);
void irr_trace_transfer(irr_trace_t *trace, const irrelay_transfer_t *transfer);
/* Sends what there is, if anyone is watching. */
void irr_trace_flush(irr_trace_t *trace, int64_t until_ns);
