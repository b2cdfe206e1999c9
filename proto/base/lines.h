/* Turns the bytes of a text file into lines of UTF-8. Every reader of text goes through this.
 *
 * It takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and lines that end in LF,
 * CR LF or CR. The bytes of an 8-bit code page pass through unchanged. */
#pragma once

#include "proto/base/base.h"

#define IRR_MAX_LINE_BYTES (1 << 20)

typedef enum {
    IRR_LINES_OK,
    IRR_LINES_NOT_TEXT,
    IRR_LINES_ZIP,
    IRR_LINES_GZIP,
    IRR_LINES_TOO_LONG,
    IRR_LINES_NO_MEMORY,
} irr_lines_error_t;

/* Set the first three fields, and zero the rest. */
typedef struct {
    /* Gets each line, also an empty one, and may write into it. A line over the limit
     * comes in pieces that end between words; `cut` marks all but the last. Returning false stops
     * the reading. */
    bool (*take)(void *user, char *line, bool cut);
    void *user;
    bool typed; /* a control character is a slip of the finger, and becomes '?' */

    int64_t ended; /* how many lines lie before the current one */
    irr_lines_error_t error;
    bool stopped;
    bool beyond_ascii; /* the current line has such a character */

    uint8_t head[4]; /* the first bytes, which tell the encoding */
    size_t head_size;
    unsigned unit_bytes, unit_filled;
    bool big_endian;
    uint32_t unit, high_surrogate;
    uint8_t line_end;      /* the CR or LF that ended the last line, until the next has begun */
    int64_t extra_returns; /* CRs since then, which are empty lines unless an LF follows */
    char *line;
    size_t size, capacity;
} irr_lines_t;

/* Takes the next bytes, split anywhere. These return false once `take` has, or with `error` set. */
bool irr_lines_feed(irr_lines_t *lines, const void *bytes, size_t size);
bool irr_lines_finish(irr_lines_t *lines);
void irr_lines_free(irr_lines_t *lines);
const char *irr_lines_error_text(irr_lines_error_t error);

/* Takes a line, also an empty one, and its number. Returns NULL, or what is wrong. */
typedef const char *irr_line_parser_t(void *user, char *line, int number);

/* Reads a text that is whole in memory, up to its first fault. Returns NULL, or what is wrong with
 * line `*number`. */
const char *irr_lines_parse(const void *text, size_t size, irr_line_parser_t *parse, void *user,
                            int *number);
