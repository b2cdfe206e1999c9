#include "proto/wire/span.h"

enum {
    FORM_EDGES = 0,
    FORM_FRAMES = 1,
    EDGE_FLAG_BITS = 3, /* the level, then two for the side */
};

static void write_frame(irr_writer_t *writer, const irrelay_frame_t *frame, uint64_t delay_ns)
{
    irr_write_varint(writer, delay_ns);
    irr_write_u8(writer, frame->kind);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_write_u16(writer, frame->words[seat]);
    }
}

static void write_edges(irr_writer_t *writer, const irrelay_edge_t *edges, size_t count,
                        int64_t time_ns)
{
    /* A copy of the writer can stay in registers, since no byte written can alias it. */
    irr_writer_t out = *writer;
    for (size_t i = 0; i < count; i++) {
        irrelay_edge_t edge = edges[i];
        uint64_t delay_ns = (uint64_t)(edge.time_ns - time_ns);
        irr_write_varint(&out, delay_ns << EDGE_FLAG_BITS | edge.side << 1 | edge.on);
        time_ns = edge.time_ns;
    }
    *writer = out;
}

void irr_span_write(irr_writer_t *writer, const irr_span_t *span, int64_t shift_ns)
{
    int64_t time_ns = irr_span_start(span);
    irr_write_u8(writer, span->edges ? FORM_EDGES : FORM_FRAMES);
    irr_write_varint(writer, (uint64_t)(time_ns + shift_ns));
    irr_write_varint(writer, (uint64_t)(span->until_ns - time_ns));
    irr_write_varint(writer, span->count);
    if (span->edges) {
        write_edges(writer, span->edges, span->count, time_ns);
        return;
    }
    for (size_t i = 0; i < span->count; i++) {
        write_frame(writer, &span->frames[i], (uint64_t)(span->frames[i].time_ns - time_ns));
        time_ns = span->frames[i].time_ns;
    }
}

static bool read_edges(irr_reader_t body, irrelay_edge_t *edges, size_t count, int64_t time_ns,
                       int64_t until_ns)
{
    for (size_t i = 0; i < count && time_ns <= until_ns; i++) {
        uint64_t word = irr_read_varint(&body);
        time_ns += (int64_t)(word >> EDGE_FLAG_BITS);
        edges[i] = (irrelay_edge_t){time_ns, word >> 1 & 3, word & 1};
    }
    return !body.failed && time_ns <= until_ns;
}

static bool read_frames(irr_reader_t body, irrelay_frame_t *frames, size_t count, int64_t time_ns,
                        int64_t until_ns)
{
    for (size_t i = 0; i < count && time_ns <= until_ns; i++) {
        time_ns += irr_read_time(&body);
        frames[i] = (irrelay_frame_t){.time_ns = time_ns, .kind = irr_read_u8(&body)};
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            frames[i].words[seat] = irr_read_u16(&body);
        }
    }
    return !body.failed && time_ns <= until_ns;
}

bool irr_span_read(irr_reader_t body, irr_span_buffer_t *buffer, irr_span_t *span)
{
    uint8_t form = irr_read_u8(&body);
    int64_t start_ns = irr_read_time(&body);
    int64_t until_ns = start_ns + irr_read_time(&body);
    uint64_t count = irr_read_varint(&body);
    *span = (irr_span_t){.count = count, .until_ns = until_ns};
    if (until_ns > IRR_MAX_TIME_NS) {
        return false;
    }
    if (form == FORM_EDGES && count <= IRR_MAX_SPAN_EDGES) {
        span->edges = buffer->edges;
        return read_edges(body, buffer->edges, count, start_ns, until_ns) &&
               irr_span_start(span) == start_ns;
    }
    if (form == FORM_FRAMES && count <= IRR_MAX_SPAN_FRAMES) {
        span->frames = buffer->frames;
        return read_frames(body, buffer->frames, count, start_ns, until_ns) &&
               irr_span_start(span) == start_ns;
    }
    return false;
}

irr_reader_t irr_span_rewrite(irr_writer_t *head, irr_reader_t body, int64_t shift_ns)
{
    irr_write_u8(head, irr_read_u8(&body));
    irr_write_varint(head, (uint64_t)(irr_read_time(&body) + shift_ns));
    return body;
}
