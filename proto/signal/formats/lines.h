/* Turns the bytes of a text file, however it was saved, into clean lines of UTF-8. */
#pragma once

#include "proto/base/base.h"

#define IRR_MAX_LINE_BYTES (1 << 20)

/* Set `take` and `user`, and zero the rest. */
typedef struct {
    /* Gets each line that holds more than spaces and empty cells, trimmed, and may write into it.
     * A line over the limit comes in pieces that end between words; `cut` marks all but the last.
     * Returning false stops the reading. */
    bool (*take)(void *user, char *line, bool cut);
    void *user;

    int64_t ended;     /* how many lines lie before the current one */
    const char *error; /* why the bytes are not text */
    bool stopped;

    uint8_t head[4]; /* the first bytes, which tell the encoding */
    size_t head_size;
    unsigned unit_bytes, unit_filled;
    bool big_endian, after_return, unusual;
    uint32_t unit, high_surrogate;
    char *line;
    size_t size, capacity;
} irr_lines_t;

/* These return false once `take` has, or with `error` set. */
bool irr_lines_feed(irr_lines_t *lines, const uint8_t *bytes, size_t size);
bool irr_lines_finish(irr_lines_t *lines);
void irr_lines_free(irr_lines_t *lines);
