/* What one file format implements, and what the reader and the writer do for it. */
#pragma once

#include "proto/signal/formats/reader.h"
#include "proto/signal/formats/writer.h"

#define IRR_MAX_CARRIER_HZ 10000000

/* ---- Reading ---- */

typedef struct {
    const char *title;
    size_t state_size; /* the state starts zeroed */
    bool free_form;    /* line breaks mean nothing, so a long line may come in pieces */
    bool verbatim;     /* any character may count, so nothing is cut off a line as pasted with it */
    bool bare_numbers; /* a short line of it may as well be a title, such as a button's number */
    bool has_channels, has_signals;
    /* Does this line show that the file is of this format? It may write into the line. */
    bool (*recognises)(char *line);
    /* Takes each line before that one, and says whether it was of use. May be NULL. */
    bool (*heading)(irr_signal_reader_t *reader, void *state, char *line);
    /* Takes each line from that one on: UTF-8, trimmed and not empty. */
    void (*line)(irr_signal_reader_t *reader, void *state, char *line);
    /* These may be NULL. `end` is skipped after a failure, and `release` never is. */
    void (*end)(irr_signal_reader_t *reader, void *state);
    void (*release)(void *state);
} irr_format_reader_t;

extern const irr_format_reader_t irr_native_reader, irr_vcd_reader, irr_flipper_reader,
    irr_mode2_reader, irr_lircd_reader, irr_pronto_reader, irr_arrays_reader, irr_csv_reader,
    irr_ir_ctl_reader;

const irr_read_options_t *irr_reading_options(const irr_signal_reader_t *reader);
irr_signal_info_t *irr_reading_info(irr_signal_reader_t *reader);
bool irr_reading_failed(const irr_signal_reader_t *reader);
bool irr_reading_follows_empty_line(const irr_signal_reader_t *reader);

/* These fail if time goes backwards or out of range. */
void irr_reading_edge(irr_signal_reader_t *reader, irrelay_edge_t edge);
void irr_reading_frame(irr_signal_reader_t *reader, irrelay_frame_t frame);

/* Both name the current line, if there is one. Only the first failure is kept. */
IRR_PRINTF(2, 3) void irr_reading_note(irr_signal_reader_t *reader, const char *format, ...);
IRR_PRINTF(2, 3) void irr_reading_fail(irr_signal_reader_t *reader, const char *format, ...);
/* Fails because the user has to choose: call irr_reading_offer() for each choice, then this. */
IRR_PRINTF(3, 4)
void irr_reading_ask(irr_signal_reader_t *reader, const char *option, const char *format, ...);
/* `remark` may be NULL. */
void irr_reading_offer(irr_signal_reader_t *reader, const char *choice, const char *remark);

/* ---- Writing ---- */

struct irr_format_writer {
    const char *title;
    const char *names; /* its extensions and other names, each followed by a space */
    size_t state_size; /* the state starts zeroed */
    /* Any of these may be NULL; the writer then tells the user of the lost edges or frames. */
    void (*begin)(irr_signal_writer_t *writer, void *state);
    void (*edge)(irr_signal_writer_t *writer, void *state, irrelay_edge_t edge);
    void (*frame)(irr_signal_writer_t *writer, void *state, irrelay_frame_t frame);
    void (*end)(irr_signal_writer_t *writer, void *state);
};

extern const irr_format_writer_t irr_edges_writer, irr_multi16_writer, irr_vcd_writer,
    irr_mode2_writer, irr_flipper_writer, irr_pronto_writer;

const irr_signal_info_t *irr_writing_info(const irr_signal_writer_t *writer);
/* At most 255 bytes a call. */
IRR_PRINTF(2, 3) void irr_writing_print(irr_signal_writer_t *writer, const char *format, ...);
IRR_PRINTF(2, 3) void irr_writing_note(irr_signal_writer_t *writer, const char *format, ...);
