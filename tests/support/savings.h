/* The ways in which editors save one and the same text. */
#pragma once

#include "proto/base/base.h"

typedef struct {
    size_t unit_bytes; /* 1, 2 or 4, for UTF-8, UTF-16 or UTF-32 */
    bool big_endian, byte_order_mark;
    const char *line_end;
    int (*change_case)(int letter); /* may be NULL */
    bool last_line_end_lost;
} saving_t;

/* Five encodings, with and without a mark, times four line ends, times three letter cases. */
#define SAVING_COUNT (10 * 4 * 3)
saving_t saving_number(size_t number);

/* `text` is UTF-8 with LF. The caller frees the result. */
char *save_text(const saving_t *saving, const char *text, size_t *size);
