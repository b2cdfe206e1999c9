/* Reading and writing signal files that are only bytes in memory. */
#pragma once

#include "proto/signal/formats/reader.h"
#include "proto/signal/formats/writer.h"
#include "tests/support/signals.h"

#define TEXT_BYTES 8192

typedef struct {
    bool ok;
    irr_capture_t signal;
    irr_signal_info_t info;
    char error[TEXT_BYTES], option[32], choices[TEXT_BYTES];
    char notes[TEXT_BYTES]; /* one a line */
} reading_t;

typedef struct {
    bool ok;
    char *bytes; /* with a zero after them; the caller frees them */
    size_t size;
    char notes[TEXT_BYTES];
} writing_t;

/* Feeds the bytes in pieces of `piece`. The caller frees the signal. */
reading_t read_bytes(const void *bytes, size_t size, size_t piece,
                     const irr_read_options_t *options);
reading_t read_text(const char *text, const irr_read_options_t *options);
writing_t write_signal(const char *format, const irr_capture_t *signal,
                       const irr_signal_info_t *info);

void assert_contains(const char *text, const char *part);
