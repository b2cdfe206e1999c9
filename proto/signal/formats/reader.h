/* Reads a signal file of any format, recognised by its content: bytes in, edges and frames out. */
#pragma once

#include "proto/signal/formats/capture.h"

#define IRR_MAX_FILE_BYTES (INT64_C(1) << 30)
#define IRR_FILE_TOO_BIG "it is larger than the limit of 1 GiB; export a shorter stretch"

/* Zero leaves each choice to the reader. The strings outlive it. */
typedef struct {
    const char *channel; /* a name or number; several, with commas, become sides A, B... */
    const char *signal;  /* a name, a number from 1, or "all" */
    bool active_low, active_high;
    double samplerate_hz; /* for a table that does not say what its rows or times count */
} irr_read_options_t;

/* Why a file was not read. */
typedef struct {
    const char *message; /* names the line, the cause and what to do */
    /* If a choice would help: the option that makes it, without dashes, and the values that it
     * can take, each ended by a newline. Otherwise both are "". */
    const char *option, *choices;
} irr_read_error_t;

typedef struct irr_signal_reader irr_signal_reader_t;

/* `options` may be NULL. Returns NULL if memory ran out. */
irr_signal_reader_t *irr_signal_reader_new(const irr_read_options_t *options,
                                           irr_note_sink_t notes);
void irr_signal_reader_free(irr_signal_reader_t *reader);

/* Takes the file's next bytes, split anywhere, and appends what they complete to `into`. Each
 * side's edges alternate, starting with light. After a failure both keep returning false. */
bool irr_signal_reader_feed(irr_signal_reader_t *reader, const void *bytes, size_t size,
                            irr_capture_t *into);
bool irr_signal_reader_finish(irr_signal_reader_t *reader, irr_capture_t *into);

/* These point into the reader, and tell of the file so far. */
irr_read_error_t irr_signal_reader_error(const irr_signal_reader_t *reader);
const irr_signal_info_t *irr_signal_reader_info(const irr_signal_reader_t *reader);
/* The format's name for people, or NULL until it is recognised. */
const char *irr_signal_reader_format(const irr_signal_reader_t *reader);
/* Whether that format has channels, whose active level can be chosen. */
bool irr_signal_reader_has_channels(const irr_signal_reader_t *reader);
