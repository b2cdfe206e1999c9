#include "proto/links/stand_in/trace.h"

void irr_trace_edge(irr_trace_t *trace, int64_t time_ns, uint8_t side, bool on)
{
    if (trace->count == IRR_TRACE_BATCH_EDGES) {
        irr_trace_flush(trace, trace->until_ns);
    }
    trace->until_ns = irr_max(trace->until_ns, time_ns);
    trace->batch[trace->count++] = (irrelay_edge_t){trace->until_ns, side, on};
}

void irr_trace_flush(irr_trace_t *trace, int64_t until_ns)
{
    irrelay_client_t *client = trace->host->client;
    trace->until_ns = irr_max(trace->until_ns, until_ns);
    if (client && irrelay_room(client)->watchers > 0) {
        /* Watchers can do without a trace that the line has no room for. */
        (void)irrelay_trace_edges(client, trace->batch, trace->count, trace->until_ns);
    }
    trace->count = 0;
}
