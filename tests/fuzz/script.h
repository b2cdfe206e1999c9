/* An input read as things that happen in order of time. Each is a varint of 8 times its delay plus
 * its kind, so that a mutation mostly bends one interval and leaves the rest of a signal whole. */
#pragma once

#include "proto/signal/formats/capture.h"
#include "tests/fuzz/fuzz.h"

enum {
    /* 0 to 3: that side's LED switches */
    SCRIPT_WAIT = IRRELAY_MAX_SEATS,
    SCRIPT_FRAME,
    SCRIPT_MESSAGE,
    SCRIPT_OTHER, /* whatever else the target can do; a byte says which */
};

typedef struct {
    irr_reader_t input;
    unsigned kind, lit;
    int64_t now_ns;
    irrelay_edge_t edge;
    irrelay_frame_t frame;
    irr_reader_t message;
    uint8_t other;
} script_t;

/* Moves on to the next, with a delay of at most `most_ns`. Returns false at the end. */
bool script_next(script_t *script, int64_t most_ns);

/* Writes the head of one. `*last_ns` is the time of the one before. */
void script_put(irr_writer_t *seed, int64_t *last_ns, int64_t time_ns, unsigned kind);
/* Writes as much of the signal as fits `most_bytes`. */
void script_put_signal(irr_writer_t *seed, const irr_capture_t *signal, size_t most_bytes);
