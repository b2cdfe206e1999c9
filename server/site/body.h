/* Takes a request's body from the bytes after its head. It has a stated length, or is chunked. */
#pragma once

#include "proto/base/bytes.h"

typedef enum {
    BODY_SIZE_DIGITS, /* at a chunk's size */
    BODY_SIZE_REST,   /* in the rest of that line */
    BODY_DATA,
    BODY_DATA_END, /* at the line break after a chunk */
    BODY_TRAILER,  /* in the header lines after the last chunk */
    BODY_COMPLETE, /* this and the next are final */
    BODY_MALFORMED,
} body_state_t;

typedef struct {
    body_state_t state;
    bool is_chunked;
    bool is_line_empty;  /* so far; for a size and for the trailer */
    uint64_t left_bytes; /* of the body, or of the chunk */
} body_reader_t;

body_reader_t body_of_length(uint64_t size);
body_reader_t body_in_chunks(void);

static inline bool body_has_ended(const body_reader_t *body)
{
    return body->state == BODY_COMPLETE || body->state == BODY_MALFORMED;
}

/* Consumes `input` up to the end of the body's next run of data, and returns that run. It is empty
 * if the input or the body ended first. */
irr_reader_t body_read(body_reader_t *body, irr_reader_t *input);
