#include "client/files/input.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHUNK_BYTES 65536
#define ALL_SIDES ((1U << IRRELAY_MAX_SEATS) - 1)

struct input {
    const char *program, *name;
    FILE *file;
    irr_signal_reader_t *reader;
    irr_capture_t stretch;
    unsigned sides;
    bool ended, failed;
};

/* 0 if the text names no side. */
static unsigned sides_named(const char *side)
{
    if (!side) {
        return ALL_SIDES;
    }
    unsigned index = (unsigned)((side[0] | 0x20) - 'a');
    return index < IRRELAY_MAX_SEATS && !side[1] ? 1U << index : 0;
}

int input_check_options(const char *program, const input_options_t *options)
{
    if (!sides_named(options->side)) {
        return usage_error(program, "--side takes A, B, C or D, not '%s'", options->side);
    }
    if (options->read.active_low && options->read.active_high) {
        return usage_error(program, "give either --active-low or --active-high");
    }
    return OPTIONS_GO_ON;
}

static void say(void *user, const char *sentence)
{
    const input_t *input = user;
    fflush(stdout);
    fprintf(stderr, "%s: %s: %s\n", input->program, input->name, sentence);
}

/* Why the file cannot be read, or NULL. */
static const char *open_file(input_t *input, const char *path)
{
    input->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    struct stat status;
    if (!input->file || fstat(fileno(input->file), &status) != 0) {
        return strerror(errno);
    }
    if (S_ISDIR(status.st_mode)) {
        return "this is a folder; name a file in it";
    }
    return status.st_size > IRR_MAX_FILE_BYTES ? IRR_FILE_TOO_BIG : NULL;
}

input_t *input_open(const char *program, const char *path, const input_options_t *options)
{
    input_t *input = calloc(1, sizeof *input);
    if (!input) {
        failure(program, "out of memory");
        return NULL;
    }
    input->program = program;
    input->name = strcmp(path, "-") == 0 ? "standard input" : path;
    input->sides = sides_named(options ? options->side : NULL);
    input->reader =
        irr_signal_reader_new(options ? &options->read : NULL, (irr_note_sink_t){say, input});
    const char *error = input->reader ? open_file(input, path) : "out of memory";
    if (error) {
        say(input, error);
        input_close(input);
        return NULL;
    }
    return input;
}

void input_close(input_t *input)
{
    if (!input) {
        return;
    }
    if (input->file && input->file != stdin) {
        fclose(input->file);
    }
    irr_signal_reader_free(input->reader);
    irr_capture_free(&input->stretch);
    free(input);
}

/* Why the chosen side gave nothing, or NULL. */
static const char *check_side(const input_t *input, char *sentence, size_t size)
{
    const irr_signal_info_t *info = irr_signal_reader_info(input->reader);
    if (!info->sides || info->sides & input->sides) {
        return NULL;
    }
    int used = snprintf(sentence, size, "that side never lights; --side can be");
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (info->sides >> side & 1) {
            used += snprintf(sentence + used, size - (size_t)used, " %c", irr_side_letter(side));
        }
    }
    return sentence;
}

/* read() and not fread(), so that what a pipe holds is passed on without waiting for more. */
static void read_chunk(input_t *input)
{
    char chunk[CHUNK_BYTES];
    ssize_t size = read(fileno(input->file), chunk, sizeof chunk);
    const char *error = NULL;
    if (size < 0) {
        error = errno == EINTR ? NULL : strerror(errno);
    } else if (size > 0
                   ? !irr_signal_reader_feed(input->reader, chunk, (size_t)size, &input->stretch)
                   : !irr_signal_reader_finish(input->reader, &input->stretch)) {
        error = irr_signal_reader_error(input->reader).message;
    } else if (size == 0) {
        input->ended = true;
        error = check_side(input, chunk, sizeof chunk);
    }
    if (error) {
        say(input, error);
        input->failed = true;
    }
}

int input_next(input_t *input, const irr_capture_t **stretch)
{
    *stretch = &input->stretch;
    irr_capture_clear(&input->stretch);
    while (!input->ended && !input->failed) {
        read_chunk(input);
        irr_capture_keep_sides(&input->stretch, input->sides);
        if (!input->failed && input->stretch.edge_count + input->stretch.frame_count > 0) {
            return 1;
        }
    }
    return input->failed ? -1 : 0;
}

irr_signal_info_t input_info(const input_t *input)
{
    irr_signal_info_t info = *irr_signal_reader_info(input->reader);
    info.sides &= input->sides;
    return info;
}

bool input_load(const char *program, const char *path, const input_options_t *options,
                irr_capture_t *signal, irr_signal_info_t *info)
{
    input_t *input = input_open(program, path, options);
    if (!input) {
        return false;
    }
    const irr_capture_t *stretch;
    int result;
    while ((result = input_next(input, &stretch)) > 0) {
        if (!irr_capture_add_edges(signal, stretch->edges, stretch->edge_count) ||
            !irr_capture_add_frames(signal, stretch->frames, stretch->frame_count)) {
            say(input, "the signal is too long to hold in memory; export a shorter stretch");
            break;
        }
    }
    if (info) {
        *info = input_info(input);
    }
    input_close(input);
    if (result != 0) {
        irr_capture_free(signal);
    }
    return result == 0;
}
