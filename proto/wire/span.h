/* The body of SIGNAL, PLAY and TRACE: a run of edges or of frames. */
#pragma once

#include "proto/base/bytes.h"

#define IRR_MAX_SPAN_EDGES 16384
#define IRR_MAX_SPAN_FRAMES 4096
#define IRR_MAX_SPAN_HEAD_BYTES (1 + 3 * IRR_MAX_VARINT_BYTES)

/* A signal that never pauses is cut after this long, or at the most that a message can hold. */
#define IRR_MAX_PIECE_NS (2 * IRR_SECOND)

/* Either `edges` or `frames` is set, even if `count` is 0. */
typedef struct {
    const irrelay_edge_t *edges;
    const irrelay_frame_t *frames;
    size_t count;
    int64_t until_ns; /* nothing more comes before this; not before the last item */
} irr_span_t;

/* Room for the largest span. */
typedef union {
    irrelay_edge_t edges[IRR_MAX_SPAN_EDGES];
    irrelay_frame_t frames[IRR_MAX_SPAN_FRAMES];
} irr_span_buffer_t;

static inline int64_t irr_span_time(const irr_span_t *span, size_t index)
{
    return span->edges ? span->edges[index].time_ns : span->frames[index].time_ns;
}

/* The times of its first and last items, or `until_ns` if it has none. */
static inline int64_t irr_span_start(const irr_span_t *span)
{
    return span->count ? irr_span_time(span, 0) : span->until_ns;
}

static inline int64_t irr_span_end(const irr_span_t *span)
{
    return span->count ? irr_span_time(span, span->count - 1) : span->until_ns;
}

/* Writes it with `shift_ns` added to every time. */
void irr_span_write(irr_writer_t *writer, const irr_span_t *span, int64_t shift_ns);
/* Reads one into `buffer`. Returns false if it is malformed or too long. */
bool irr_span_read(irr_reader_t body, irr_span_buffer_t *buffer, irr_span_t *span);
/* Shifts a valid body in time without reading its items. Writes the new first bytes to `head`, and
 * returns the rest of the body, which is unchanged. */
irr_reader_t irr_span_rewrite(irr_writer_t *head, irr_reader_t body, int64_t shift_ns);
