/* Command lines, the same way in every program. */
#pragma once

#include "proto/base/base.h"

#include <stdio.h>

enum {
    EXIT_USAGE = 2,
    OPTIONS_GO_ON = -1
};

#define OPTION_MAX_TEXTS 15

/* The values of an option that may be given several times. */
typedef struct {
    const char *items[OPTION_MAX_TEXTS];
    size_t count;
} option_texts_t;

/* Set one of `flag`, `text`, `texts`, `integer` and `number`; what it points to holds the default.
 */
typedef struct {
    const char *name;       /* without the dashes; NULL ends a table */
    const char *value_name; /* "FILE"; NULL for a flag */
    const char *help;
    bool *flag;
    const char **text;
    option_texts_t *texts;
    int64_t *integer; /* decimal or 0x */
    double *number;
    double min, max; /* for `integer` and `number` */
} option_t;

typedef struct {
    const char *program;  /* "irrelay send" */
    const char *operands; /* "URL FILE" */
    const char *help;     /* what it does, with examples */
    const option_t *options;
    const option_t *more_options; /* a second table, or NULL */
    int min_operands, max_operands;
} usage_t;

/* Parses argv[1] onward, and answers --help and --version. `operands` has room for
 * `max_operands`. Returns OPTIONS_GO_ON, or the status to exit with, having said why. */
int options_parse(const usage_t *usage, int argc, char **argv, const char **operands);

/* For a command whose first argument names a subcommand: prints the help if that is asked for, or
 * if there is no argument. Returns as options_parse() does. */
int options_answer_help(int argc, char **argv, void (*print_list)(FILE *out));

/* Stores `value` in the option. If it does not fit, returns false and says what would. */
bool option_set(const option_t *option, const char *value, char *expected, size_t size);
/* NULL if there is no such option. */
const option_t *option_named(const usage_t *usage, const char *name, size_t length);

/* Prints the message and a pointer to --help on standard error, and returns EXIT_USAGE. */
IRR_PRINTF(2, 3) int usage_error(const char *program, const char *format, ...);
/* Prints the message on standard error, and returns EXIT_FAILURE. */
IRR_PRINTF(2, 3) int failure(const char *program, const char *format, ...);
/* Prints a message on standard error about something that does not stop the work. */
IRR_PRINTF(2, 3) void print_remark(const char *program, const char *format, ...);
