/* The Mystery Gift captures, and what the games themselves held while they were made. */
#pragma once

#include "tests/support/signals.h"

#define EXPECTED_CAPTURES 8
extern const char *const expected_captures[EXPECTED_CAPTURES];

typedef struct {
    int64_t time_ns;
    uint8_t side;
    char kind[16]; /* "hello", "block" or "negative-ack" */
    bool answered; /* a hello had its reply, or a block its status */
    uint8_t data[64];
    size_t size;
} expected_line_t;

typedef struct {
    irr_capture_t signal; /* free it with irr_capture_free() */
    expected_line_t lines[64];
    size_t count;
} expected_t;

expected_t expected_load(const char *name);
/* The block of this size that the side sent or began to send, or NULL. */
const uint8_t *expected_block(const expected_t *expected, int side, size_t size);
