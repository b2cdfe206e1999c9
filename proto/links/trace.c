#include "proto/links/trace.h"

void irr_trace_edge(irr_trace_t *trace, int64_t time_ns, uint8_t side, bool on)
{
    if (trace->count == IRR_TRACE_BATCH_EDGES) {
        irr_trace_flush(trace, trace->until_ns);
    }
    trace->until_ns = irr_max(trace->until_ns, time_ns);
    trace->batch[trace->count++] = (irrelay_edge_t){trace->until_ns, side, on};
}

void irr_trace_frame(irr_trace_t *trace, irrelay_frame_t frame)
{
    if (trace->frame_count == IRR_TRACE_BATCH_FRAMES) {
        irr_trace_flush(trace, trace->until_ns);
    }
    frame.time_ns = trace->until_ns = irr_max(trace->until_ns, frame.time_ns);
    trace->frames[trace->frame_count++] = frame;
}

void irr_trace_transfer(irr_trace_t *trace, const irrelay_transfer_t *transfer)
{
    irr_trace_frame(trace, irr_frame_of_transfer(transfer));
}

void irr_trace_flush(irr_trace_t *trace, int64_t until_ns)
{
    irrelay_client_t *client = trace->host->client;
    trace->until_ns = irr_max(trace->until_ns, until_ns);
    if (client && irrelay_room(client)->watchers > 0) {
        /* Watchers can do without a trace that the line has no room for. */
        (void)(trace->is_of_cable
                   ? irrelay_trace_frames(client, trace->frames, trace->frame_count,
                                          trace->until_ns)
                   : irrelay_trace_edges(client, trace->batch, trace->count, trace->until_ns));
    }
    trace->count = trace->frame_count = 0;
}
