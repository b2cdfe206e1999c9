/* Writes a signal file as the signal arrives: edges and frames in, bytes out. */
#pragma once

#include "proto/signal/formats/capture.h"

typedef struct irr_format_writer irr_format_writer_t;
typedef struct irr_signal_writer irr_signal_writer_t;

typedef struct {
    void (*write)(void *user, const char *bytes, size_t size);
    void *user;
} irr_byte_sink_t;

/* The format of this name or file extension (without the dot, in any case), or NULL. */
const irr_format_writer_t *irr_format_writer_named(const char *name);
/* The extensions that it knows, as a phrase for messages. */
#define IRR_WRITTEN_EXTENSIONS ".edges, .multi16, .vcd, .mode2, .ir (Flipper) or .pronto"

/* `info` says what will come; NULL prepares for any side and for frames. Whatever the format
 * cannot hold is told to `notes`. Returns NULL if memory ran out. */
irr_signal_writer_t *irr_signal_writer_new(const irr_format_writer_t *format,
                                           const irr_signal_info_t *info, irr_byte_sink_t bytes,
                                           irr_note_sink_t notes);

/* Appends a stretch that begins no earlier than the last one ended; an edge or frame that is
 * earlier all the same is put off. An edge that changes nothing is ignored. */
void irr_signal_writer_add(irr_signal_writer_t *writer, const irr_capture_t *signal);

/* Writes the rest and frees the writer. Returns false if there was a signal and the format could
 * hold none of it. */
bool irr_signal_writer_finish(irr_signal_writer_t *writer);
