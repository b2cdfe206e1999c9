/* Signal files to read, by path. "-" is standard input. Failures and remarks go to standard error
 * as "PROGRAM: PATH: ...", so a caller has only to exit with EXIT_FAILURE. */
#pragma once

#include "common/options.h"
#include "proto/signal/formats/reader.h"

/* Zero is the default for each. */
typedef struct {
    irr_read_options_t read;
    const char *side; /* keep only this side's edges: "A" to "D" */
} input_options_t;

/* The rows for a command's option table. `o` points to an input_options_t. */
/* clang-format off */
#define INPUT_OPTIONS(o)                                                                         \
    {"side", "A|B", "take only this side of the capture", .text = &(o)->side},                   \
    {"channel", "NAME[,NAME]", "the VCD or CSV channel with the light; a second is side B",      \
     .text = &(o)->read.channel},                                                                \
    {"signal", "NAME|NUMBER|all", "the signal to take from a file that holds several",           \
     .text = &(o)->read.signal},                                                                 \
    {"active-low", NULL, "in VCD or CSV, 0 is light (default: the idle level is dark)",          \
     .flag = &(o)->read.active_low},                                                             \
    {"active-high", NULL, "in VCD or CSV, 1 is light", .flag = &(o)->read.active_high},          \
    {"samplerate", "HZ", "rows or ticks a second, for a file that does not say",                 \
     .number = &(o)->read.samplerate_hz, .min = 1, .max = 1e12}
/* clang-format on */

/* Call this after options_parse(). Returns OPTIONS_GO_ON, or EXIT_USAGE having said why. */
int input_check_options(const char *program, const input_options_t *options);

typedef struct input input_t;

/* `options` may be NULL. The strings outlive the input. Returns NULL on failure. */
input_t *input_open(const char *program, const char *path, const input_options_t *options);
void input_close(input_t *input);

/* Reads on, in bounded memory. Returns 1 with the next stretch, which is not empty and is valid
 * until the next call; 0 at the end; or -1 on failure. */
int input_next(input_t *input, const irr_capture_t **stretch);
/* What has been read so far. */
irr_signal_info_t input_info(const input_t *input);

/* Reads a whole file into an empty signal, which stays empty on failure. `info` may be NULL. */
bool input_load(const char *program, const char *path, const input_options_t *options,
                irr_capture_t *signal, irr_signal_info_t *info);
