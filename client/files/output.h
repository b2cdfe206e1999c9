/* Signal files to write, by path. "-" is standard output. Failures, and whatever the format cannot
 * hold, go to standard error as "PROGRAM: PATH: ...". */
#pragma once

#include "common/options.h"
#include "proto/signal/formats/writer.h"

/* The row for a command's option table. `format` points to a const char *. */
/* clang-format off */
#define OUTPUT_OPTION(format) \
    {"format", "NAME", "edges, multi16, vcd, mode2, flipper or pronto (default: by extension)", \
     .text = (format)}
/* clang-format on */

/* Returns OPTIONS_GO_ON if `format`, or with NULL the path's extension, is one that can be
 * written; otherwise EXIT_USAGE, having said why. */
int output_check_format(const char *program, const char *path, const char *format);

typedef struct output output_t;

/* Fails at once, with NULL, if the path cannot be written. A file that is already there stays as
 * it is until output_close() succeeds. `info` says what will come, and is NULL if that is unknown.
 * The strings outlive the output. */
output_t *output_open(const char *program, const char *path, const char *format,
                      const irr_signal_info_t *info);

/* These append, in order of time. They return false once writing has failed. */
bool output_add(output_t *output, const irr_capture_t *stretch);
bool output_edges(output_t *output, const irrelay_edge_t *edges, size_t count);
bool output_frames(output_t *output, const irrelay_frame_t *frames, size_t count);

/* Completes the file and frees the output. Returns false if the file is not there in full. */
bool output_close(output_t *output);
/* Frees the output, which may be NULL, and leaves the path as it was. */
void output_discard(output_t *output);
