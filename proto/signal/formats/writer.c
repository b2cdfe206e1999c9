#include "proto/signal/formats/format.h"

#include "proto/signal/formats/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PRINT_BYTES 256
#define ALL_SIDES ((1U << IRRELAY_MAX_SEATS) - 1)

static const irr_format_writer_t *const formats[] = {
    &irr_edges_writer, &irr_multi16_writer, &irr_vcd_writer,
    &irr_mode2_writer, &irr_flipper_writer, &irr_pronto_writer,
};

struct irr_signal_writer {
    const irr_format_writer_t *format;
    irr_signal_info_t info;
    irr_byte_sink_t bytes;
    irr_note_sink_t notes;
    int64_t now_ns;
    uint8_t lit;
    size_t written, lost_edges, lost_frames, delayed;
    max_align_t state[];
};

const irr_signal_info_t *irr_writing_info(const irr_signal_writer_t *writer)
{
    return &writer->info;
}

void irr_writing_print(irr_signal_writer_t *writer, const char *format, ...)
{
    char text[MAX_PRINT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    writer->bytes.write(writer->bytes.user, text, strlen(text));
}

void irr_writing_note(irr_signal_writer_t *writer, const char *format, ...)
{
    char sentence[MAX_PRINT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    if (writer->notes.say) {
        writer->notes.say(writer->notes.user, sentence);
    }
}

const irr_format_writer_t *irr_format_writer_named(const char *name)
{
    for (size_t i = 0; i < IRR_COUNT(formats) && !strchr(name, ' '); i++) {
        for (const char *at = formats[i]->names; *at; at = strchr(at, ' ') + 1) {
            const char *rest = irr_after(at, name);
            if (rest && *rest == ' ') {
                return formats[i];
            }
        }
    }
    return NULL;
}

irr_signal_writer_t *irr_signal_writer_new(const irr_format_writer_t *format,
                                           const irr_signal_info_t *info, irr_byte_sink_t bytes,
                                           irr_note_sink_t notes)
{
    irr_signal_writer_t *writer = calloc(1, sizeof *writer + format->state_size);
    if (!writer) {
        return NULL;
    }
    writer->format = format;
    writer->info = info ? *info : (irr_signal_info_t){.sides = ALL_SIDES, .has_frames = true};
    writer->bytes = bytes;
    writer->notes = notes;
    if (format->begin) {
        format->begin(writer, writer->state);
    }
    return writer;
}

static int64_t keep_in_order(irr_signal_writer_t *writer, int64_t time_ns)
{
    writer->delayed += time_ns < writer->now_ns;
    writer->written++;
    return writer->now_ns = irr_max(writer->now_ns, time_ns);
}

static void add_edge(irr_signal_writer_t *writer, irrelay_edge_t edge)
{
    if (edge.side >= IRRELAY_MAX_SEATS || edge.on == (writer->lit >> edge.side & 1)) {
        return;
    }
    writer->lit ^= 1U << edge.side;
    if (!writer->format->edge) {
        writer->lost_edges++;
        return;
    }
    edge.time_ns = keep_in_order(writer, edge.time_ns);
    writer->format->edge(writer, writer->state, edge);
}

static void add_frame(irr_signal_writer_t *writer, irrelay_frame_t frame)
{
    if (!writer->format->frame || frame.kind > IRRELAY_FRAME_NORMAL32) {
        writer->lost_frames++;
        return;
    }
    frame.time_ns = keep_in_order(writer, frame.time_ns);
    writer->format->frame(writer, writer->state, frame);
}

void irr_signal_writer_add(irr_signal_writer_t *writer, const irr_capture_t *signal)
{
    irr_capture_cursor_t cursor = {signal};
    const irrelay_edge_t *edge;
    const irrelay_frame_t *frame;
    while (irr_capture_next(&cursor, &edge, &frame)) {
        if (edge) {
            add_edge(writer, *edge);
        } else {
            add_frame(writer, *frame);
        }
    }
}

bool irr_signal_writer_finish(irr_signal_writer_t *writer)
{
    const irr_format_writer_t *format = writer->format;
    if (format->end) {
        format->end(writer, writer->state);
    }
    if (writer->lost_edges > 0) {
        irr_writing_note(writer, "%s cannot hold light: %zu edges were left out; .edges keeps them",
                         format->title, writer->lost_edges);
    }
    if (writer->lost_frames > 0) {
        irr_writing_note(writer,
                         "%s cannot hold link transfers: %zu frames were left out; .multi16 and "
                         ".vcd keep them",
                         format->title, writer->lost_frames);
    }
    if (writer->delayed > 0) {
        irr_writing_note(writer, "%zu edges or frames came out of order, and were delayed",
                         writer->delayed);
    }
    bool held = writer->written > 0 || writer->lost_edges + writer->lost_frames == 0;
    free(writer);
    return held;
}
