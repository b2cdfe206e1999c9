/* Picks the wanted signal out of a file that may hold several, each a list of durations. */
#pragma once

#include "proto/signal/formats/durations.h"

#define IRR_SIGNAL_NAME_BYTES 80
/* A signal that is too long for its format is written as several. This comment, with a number of
 * nanoseconds of darkness, stands before each later part, and the reader joins them again. */
#define IRR_CONTINUES "continues_after_ns"

typedef enum {
    IRR_WANTED_NOT,
    IRR_WANTED_BY_DEFAULT,
    IRR_WANTED_BY_NUMBER,
    IRR_WANTED_BY_NAME,
} irr_wanted_t;

/* Zeroed, it is at the start of a file. */
typedef struct {
    int64_t count, usable; /* signals so far, and those of them with timings */
    irr_wanted_t best;     /* why the held signal was picked */
    bool taking, continuing;
    char refusal[3 * IRR_SIGNAL_NAME_BYTES]; /* why the picked one cannot be read */
    int64_t carrier_hz, duty_percent;
    /* Its durations, with spaces negative. They are held back, since a later signal may match the
     * request better. */
    int64_t *held;
    size_t held_count;
    bool passing_on; /* they were too many to hold, so new ones are passed on at once */
    irr_durations_t durations;
} irr_collection_t;

/* Starts the next signal. `name` may be "". `code` is NULL if it has timings, and otherwise says
 * what it holds instead. */
void irr_collection_begin(irr_signal_reader_t *reader, irr_collection_t *collection,
                          const char *name, const char *code);
/* These are about the signal begun last. */
void irr_collection_carrier(irr_signal_reader_t *reader, irr_collection_t *collection,
                            int64_t carrier_hz, int64_t duty_percent);
void irr_collection_add(irr_signal_reader_t *reader, irr_collection_t *collection, bool mark,
                        int64_t length_ns);
/* Takes the text of a comment, which may be IRR_CONTINUES. */
void irr_collection_comment(irr_signal_reader_t *reader, irr_collection_t *collection,
                            char *comment);

/* Passes the picked signal on, or asks which to pick. */
void irr_collection_end(irr_signal_reader_t *reader, irr_collection_t *collection);
void irr_collection_free(irr_collection_t *collection);
