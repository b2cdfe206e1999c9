#include "client/files/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

struct output {
    const char *program, *name;
    FILE *file;
    char target[PATH_MAX], draft[PATH_MAX]; /* no draft when writing to a pipe or device */
    const irr_format_writer_t *format;      /* NULL while plain text waits for its content */
    const irr_signal_info_t *info;
    irr_signal_info_t known_info;
    irr_signal_writer_t *writer;
    bool failed, quiet;
};

static const char *format_name(const char *path, const char *format)
{
    if (format) {
        return format + (format[0] == '.');
    }
    const char *dot = strrchr(path, '.');
    return strcmp(path, "-") == 0 ? "edges" : dot ? dot + 1 : "";
}

/* People keep both mode2 text and Multi16 logs under these extensions. */
static bool is_plain_text(const char *name)
{
    return strcasecmp(name, "txt") == 0 || strcasecmp(name, "log") == 0;
}

int output_check_format(const char *program, const char *path, const char *format)
{
    const char *name = format_name(path, format);
    if (irr_format_writer_named(name) || is_plain_text(name)) {
        return OPTIONS_GO_ON;
    }
    if (format) {
        return usage_error(program,
                           "--format takes edges, multi16, vcd, mode2, flipper or pronto, not '%s'",
                           format);
    }
    return usage_error(program, "%s: end the name in %s, or give --format", path,
                       IRR_WRITTEN_EXTENSIONS);
}

static void say(void *user, const char *sentence)
{
    const output_t *output = user;
    if (!output->quiet) {
        fprintf(stderr, "%s: %s: %s\n", output->program, output->name, sentence);
    }
}

static bool check(output_t *output, bool succeeded)
{
    if (!succeeded && !output->failed) {
        say(output, strerror(errno));
        output->failed = true;
    }
    return !output->failed;
}

static void write_bytes(void *user, const char *bytes, size_t size)
{
    output_t *output = user;
    if (!output->failed) {
        check(output, fwrite(bytes, 1, size, output->file) == size);
    }
}

/* The draft lies beside the file itself, so that renaming it works and keeps symbolic links. */
static FILE *open_draft(output_t *output, const char *path, const struct stat *existing)
{
    if (!existing) {
        snprintf(output->target, sizeof output->target, "%s", path);
    } else if (access(path, W_OK) != 0 || !realpath(path, output->target)) {
        return NULL;
    }
    char draft[sizeof output->draft];
    if (snprintf(draft, sizeof draft, "%s.%ld.part", output->target, (long)getpid()) >=
        (int)sizeof draft) {
        errno = ENAMETOOLONG;
        return NULL;
    }
    FILE *file = fopen(draft, "wbx");
    if (file) {
        memcpy(output->draft, draft, sizeof draft);
    }
    if (file && existing) {
        fchmod(fileno(file), existing->st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
    }
    return file;
}

static FILE *open_file(output_t *output, const char *path)
{
    struct stat status;
    if (strcmp(path, "-") == 0) {
        return stdout;
    }
    if (stat(path, &status) != 0) {
        return open_draft(output, path, NULL);
    }
    return S_ISREG(status.st_mode) ? open_draft(output, path, &status) : fopen(path, "wb");
}

output_t *output_open(const char *program, const char *path, const char *format,
                      const irr_signal_info_t *info)
{
    if (output_check_format(program, path, format) != OPTIONS_GO_ON) {
        return NULL;
    }
    output_t *output = calloc(1, sizeof *output);
    if (!output) {
        failure(program, "out of memory");
        return NULL;
    }
    output->program = program;
    output->name = strcmp(path, "-") == 0 ? "standard output" : path;
    output->format = irr_format_writer_named(format_name(path, format));
    if (info) {
        output->known_info = *info;
        output->info = &output->known_info;
    }
    output->file = open_file(output, path);
    if (!check(output, output->file != NULL)) {
        free(output);
        return NULL;
    }
    return output;
}

bool output_add(output_t *output, const irr_capture_t *stretch)
{
    if (!output->writer && !output->failed) {
        if (!output->format) {
            output->format = irr_format_writer_named(stretch->edge_count ? "mode2" : "multi16");
        }
        output->writer = irr_signal_writer_new(output->format, output->info,
                                               (irr_byte_sink_t){write_bytes, output},
                                               (irr_note_sink_t){say, output});
    }
    if (check(output, output->writer != NULL)) {
        irr_signal_writer_add(output->writer, stretch);
    }
    /* A recording that is killed then leaves all that it got in the draft. */
    return check(output, fflush(output->file) == 0);
}

bool output_edges(output_t *output, const irrelay_edge_t *edges, size_t count)
{
    return output_add(output,
                      &(irr_capture_t){.edges = (irrelay_edge_t *)edges, .edge_count = count});
}

bool output_frames(output_t *output, const irrelay_frame_t *frames, size_t count)
{
    return output_add(output,
                      &(irr_capture_t){.frames = (irrelay_frame_t *)frames, .frame_count = count});
}

bool output_close(output_t *output)
{
    output_add(output, &(irr_capture_t){0});
    if (output->writer && !irr_signal_writer_finish(output->writer) && !output->failed) {
        say(output, "not written, because this format holds nothing of the signal");
        output->failed = true;
    }
    check(output, (output->file == stdout ? fflush(stdout) : fclose(output->file)) == 0);
    if (output->draft[0] &&
        (output->failed || !check(output, rename(output->draft, output->target) == 0))) {
        unlink(output->draft);
    }
    bool written = !output->failed;
    free(output);
    return written;
}

void output_discard(output_t *output)
{
    if (output) {
        output->failed = output->quiet = true;
        output_close(output);
    }
}
