#include "proto/signal/formats/format.h"

#include "proto/base/lines.h"
#include "proto/signal/formats/cells.h"
#include "proto/signal/formats/pasted.h"
#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_HEADING_LINES 1000
#define MAX_HEADING_BYTES (1 << 18)
#define SAMPLE_BYTES 4096 /* of a line, for recognising it */
#define MAX_SENTENCE_BYTES 400
#define MAX_LIST_BYTES 4096
#define MAX_NOTES 20
#define MAX_NUMBER_TITLE_BYTES 16

/* The first that recognises a line is taken, so those that accept the most come last. */
static const irr_format_reader_t *const formats[] = {
    &irr_native_reader, &irr_vcd_reader,   &irr_flipper_reader,
    &irr_mode2_reader,  &irr_lircd_reader, &irr_pronto_reader,
    &irr_arrays_reader, &irr_csv_reader,   &irr_ir_ctl_reader,
};

typedef struct {
    int64_t number;
    char *text;
} heading_t;

struct irr_signal_reader {
    irr_read_options_t options;
    irr_note_sink_t notes;
    irr_lines_t lines;
    int64_t bytes_read;
    int64_t line_number; /* 0 outside any line */
    bool follows_empty_line;
    int note_count;

    heading_t headings[MAX_HEADING_LINES]; /* the lines before the format is known */
    size_t heading_count, heading_bytes;
    /* The last heading is a line of this format, unless the next line shows another. */
    const irr_format_reader_t *likely_format;
    const irr_format_reader_t *format;
    void *state;

    irr_capture_t *into;
    irr_signal_info_t info;
    int64_t edge_ns, frame_ns;
    uint8_t lit;

    bool failed;
    const char *option;
    char message[2 * MAX_SENTENCE_BYTES + MAX_LIST_BYTES];
    char choices[MAX_LIST_BYTES], list[MAX_LIST_BYTES];
    int unlisted;
};

/* ---- What formats call ---- */

const irr_read_options_t *irr_reading_options(const irr_signal_reader_t *reader)
{
    return &reader->options;
}

irr_signal_info_t *irr_reading_info(irr_signal_reader_t *reader)
{
    return &reader->info;
}

bool irr_reading_failed(const irr_signal_reader_t *reader)
{
    return reader->failed;
}

bool irr_reading_follows_empty_line(const irr_signal_reader_t *reader)
{
    return reader->follows_empty_line;
}

static void compose(char *out, int64_t line_number, const char *format, va_list arguments)
{
    char sentence[MAX_SENTENCE_BYTES];
    int used = 0;
    if (line_number > 0) {
        used = snprintf(sentence, sizeof sentence, "line %" PRId64 ": ", line_number);
    }
    vsnprintf(sentence + used, sizeof sentence - (size_t)used, format, arguments);
    irr_copy_printable(out, MAX_SENTENCE_BYTES, sentence);
}

void irr_reading_note(irr_signal_reader_t *reader, const char *format, ...)
{
    if (!reader->notes.say || reader->failed || reader->note_count > MAX_NOTES) {
        return;
    }
    char sentence[MAX_SENTENCE_BYTES] = "there are more remarks like these";
    if (reader->note_count++ < MAX_NOTES) {
        va_list arguments;
        va_start(arguments, format);
        compose(sentence, reader->line_number, format, arguments);
        va_end(arguments);
    }
    reader->notes.say(reader->notes.user, sentence);
}

void irr_reading_fail(irr_signal_reader_t *reader, const char *format, ...)
{
    if (reader->failed) {
        return;
    }
    reader->failed = true;
    va_list arguments;
    va_start(arguments, format);
    compose(reader->message, reader->line_number, format, arguments);
    va_end(arguments);
}

void irr_reading_offer(irr_signal_reader_t *reader, const char *choice, const char *remark)
{
    char entry[MAX_SENTENCE_BYTES];
    size_t size =
        (size_t)snprintf(entry, sizeof entry, remark ? "\n  %s  (%s)" : "\n  %s", choice, remark);
    size_t listed = strlen(reader->list);
    if (reader->unlisted > 0 || size >= sizeof entry || listed + size >= sizeof reader->list) {
        reader->unlisted++;
        return;
    }
    memcpy(reader->list + listed, entry, size + 1);
    size_t used = strlen(reader->choices);
    snprintf(reader->choices + used, sizeof reader->choices - used, "%s\n", choice);
}

void irr_reading_ask(irr_signal_reader_t *reader, const char *option, const char *format, ...)
{
    if (reader->failed) {
        return;
    }
    reader->failed = true;
    reader->option = option;
    va_list arguments;
    va_start(arguments, format);
    compose(reader->message, 0, format, arguments);
    va_end(arguments);
    size_t used = strlen(reader->message);
    snprintf(reader->message + used, sizeof reader->message - used,
             reader->unlisted ? "%s\n  and %d more" : "%s", reader->list, reader->unlisted);
}

static bool advance_time(irr_signal_reader_t *reader, int64_t time_ns, int64_t *latest_ns)
{
    if (time_ns > IRR_MAX_TIME_NS) {
        irr_reading_fail(reader, "the time is beyond the limit of 2^60 ns");
    } else if (time_ns < *latest_ns) {
        irr_reading_fail(reader, "time goes backwards, from %" PRId64 " to %" PRId64 " ns",
                         *latest_ns, time_ns);
    }
    *latest_ns = time_ns;
    return !reader->failed;
}

static void check_stored(irr_signal_reader_t *reader, bool stored)
{
    if (!stored) {
        irr_reading_fail(reader, "the signal is too long to hold in memory");
    }
}

void irr_reading_edge(irr_signal_reader_t *reader, irrelay_edge_t edge)
{
    uint8_t bit = (uint8_t)(1U << edge.side);
    if (advance_time(reader, edge.time_ns, &reader->edge_ns) && edge.on == !(reader->lit & bit)) {
        reader->lit ^= bit;
        reader->info.sides |= bit;
        check_stored(reader, irr_capture_add_edges(reader->into, &edge, 1));
    }
}

void irr_reading_frame(irr_signal_reader_t *reader, irrelay_frame_t frame)
{
    if (advance_time(reader, frame.time_ns, &reader->frame_ns)) {
        reader->info.has_frames = true;
        check_stored(reader, irr_capture_add_frames(reader->into, &frame, 1));
    }
}

/* ---- Recognising the format ---- */

static void fail_unrecognised(irr_signal_reader_t *reader)
{
    reader->line_number = 0;
    for (size_t i = 0; i < reader->heading_count; i++) {
        if (!strchr("#;", reader->headings[i].text[0])) {
            reader->line_number = reader->headings[i].number;
            irr_reading_fail(reader,
                             "'%.40s' belongs to no format that irrelay reads: .edges, Multi16 "
                             "logs, mode2, ir-ctl, lircd.conf, Flipper, Pronto, arrays, VCD, and "
                             "sigrok or Saleae CSV",
                             reader->headings[i].text);
            return;
        }
    }
    irr_reading_fail(reader, "the file holds no signal: it is empty, or has only comments");
}

static const irr_format_reader_t *recognise(const char *line)
{
    char sample[SAMPLE_BYTES];
    size_t size = strnlen(line, sizeof sample - 1);
    if (line[size]) {
        /* Cut between words, since half a word could keep the format from being recognised. */
        while (size > 0 && !strchr(IRR_WORD_SEPARATORS, line[size])) {
            size--;
        }
    }
    for (size_t i = 0; i < IRR_COUNT(formats); i++) {
        memcpy(sample, line, size);
        sample[size] = '\0';
        if (formats[i]->recognises(sample)) {
            return formats[i];
        }
    }
    return NULL;
}

static void hold_heading(irr_signal_reader_t *reader, const char *line)
{
    reader->heading_bytes += strlen(line);
    char *copy = reader->heading_count < MAX_HEADING_LINES ? strdup(line) : NULL;
    if (copy) {
        reader->headings[reader->heading_count++] = (heading_t){reader->line_number, copy};
    }
    if (!copy || reader->heading_bytes > MAX_HEADING_BYTES) {
        fail_unrecognised(reader);
    }
}

static void replay_headings(irr_signal_reader_t *reader)
{
    int64_t line_number = reader->line_number;
    for (size_t i = 0; i < reader->heading_count && !reader->failed; i++) {
        char *text = reader->headings[i].text;
        char start[48];
        snprintf(start, sizeof start, "%s", text);
        reader->line_number = reader->headings[i].number;
        bool used = reader->format->heading && reader->format->heading(reader, reader->state, text);
        if (!used && !strchr("#;", start[0]) && !irr_after(start, "//")) {
            irr_reading_note(reader, "skipped '%s' as a title", start);
        }
    }
    reader->line_number = line_number;
}

static void refuse_useless_options(irr_signal_reader_t *reader)
{
    const irr_read_options_t *options = &reader->options;
    const irr_format_reader_t *format = reader->format;
    const char *useless = options->signal && !format->has_signals ? "signal" : NULL;
    if (!format->has_channels) {
        useless = options->samplerate_hz > 0 ? "samplerate" : useless;
        useless = options->active_low ? "active-low" : useless;
        useless = options->channel ? "channel" : useless;
    }
    if (useless) {
        reader->line_number = 0;
        irr_reading_fail(reader, "--%s does not apply to this format, which is %s", useless,
                         format->title);
    }
}

static void adopt(irr_signal_reader_t *reader, const irr_format_reader_t *format)
{
    reader->state = calloc(1, format->state_size);
    if (!reader->state) {
        irr_reading_fail(reader, "out of memory");
        return;
    }
    reader->format = format;
    refuse_useless_options(reader);
    replay_headings(reader);
}

static void adopt_likely_format(irr_signal_reader_t *reader)
{
    int64_t line_number = reader->line_number;
    heading_t first = reader->headings[--reader->heading_count];
    adopt(reader, reader->likely_format);
    reader->likely_format = NULL;
    if (!reader->failed) {
        reader->line_number = first.number;
        reader->format->line(reader, reader->state, first.text);
    }
    reader->line_number = line_number;
    free(first.text);
}

static void look_for_format(irr_signal_reader_t *reader, const char *line)
{
    const irr_format_reader_t *format = recognise(line);
    bool is_certain = format && !format->bare_numbers;
    if (reader->likely_format && !is_certain) {
        adopt_likely_format(reader);
    } else if (is_certain || (format && strlen(line) > MAX_NUMBER_TITLE_BYTES)) {
        reader->likely_format = NULL;
        adopt(reader, format);
    } else {
        hold_heading(reader, line);
        reader->likely_format = reader->failed ? NULL : format;
    }
}

static bool take_line(void *user, char *line, bool cut)
{
    irr_signal_reader_t *reader = user;
    if (reader->lines.beyond_ascii) {
        irr_text_make_plain(line);
    }
    line = irr_trim(line);
    if (*line && !(reader->format && reader->format->verbatim)) {
        line = irr_strip_pasted(line);
    }
    if (irr_is_empty_row(line)) {
        reader->follows_empty_line = true;
        return true;
    }
    reader->line_number = reader->lines.ended + 1;
    if (!reader->format) {
        look_for_format(reader, line);
    }
    if (reader->format && cut && !reader->format->free_form) {
        irr_reading_fail(reader, "%s", irr_lines_error_text(IRR_LINES_TOO_LONG));
    }
    if (reader->format && !reader->failed) {
        reader->format->line(reader, reader->state, line);
    }
    reader->line_number = 0;
    reader->follows_empty_line = false;
    return !reader->failed;
}

/* ---- What users call ---- */

irr_signal_reader_t *irr_signal_reader_new(const irr_read_options_t *options, irr_note_sink_t notes)
{
    irr_signal_reader_t *reader = calloc(1, sizeof *reader);
    if (!reader) {
        return NULL;
    }
    reader->options = options ? *options : (irr_read_options_t){0};
    reader->notes = notes;
    reader->lines = (irr_lines_t){.take = take_line, .user = reader};
    if (reader->options.active_low && reader->options.active_high) {
        irr_reading_fail(reader, "give either --active-low or --active-high");
    }
    return reader;
}

void irr_signal_reader_free(irr_signal_reader_t *reader)
{
    if (!reader) {
        return;
    }
    if (reader->format && reader->format->release) {
        reader->format->release(reader->state);
    }
    for (size_t i = 0; i < reader->heading_count; i++) {
        free(reader->headings[i].text);
    }
    irr_lines_free(&reader->lines);
    free(reader->state);
    free(reader);
}

static const char *why_not_text(irr_lines_error_t error)
{
    if (error == IRR_LINES_ZIP) {
        return "this is a ZIP archive, such as a sigrok or Saleae session or a spreadsheet; export "
               "it as VCD or CSV";
    }
    if (error == IRR_LINES_NOT_TEXT) {
        return "this is not a text file; export the capture as VCD or CSV";
    }
    if (error == IRR_LINES_TOO_LONG) {
        return "a line is longer than 1 MiB, so this is not a signal file";
    }
    return irr_lines_error_text(error);
}

static bool check_text(irr_signal_reader_t *reader, bool going)
{
    if (!going && reader->lines.error) {
        reader->line_number = reader->format ? reader->lines.ended + 1 : 0;
        irr_reading_fail(reader, "%s", why_not_text(reader->lines.error));
    }
    return !reader->failed;
}

bool irr_signal_reader_feed(irr_signal_reader_t *reader, const void *bytes, size_t size,
                            irr_capture_t *into)
{
    reader->into = into;
    reader->bytes_read += (int64_t)size;
    if (reader->bytes_read > IRR_MAX_FILE_BYTES) {
        irr_reading_fail(reader, IRR_FILE_TOO_BIG);
    }
    return !reader->failed && check_text(reader, irr_lines_feed(&reader->lines, bytes, size));
}

bool irr_signal_reader_finish(irr_signal_reader_t *reader, irr_capture_t *into)
{
    reader->into = into;
    if (reader->failed || !check_text(reader, irr_lines_finish(&reader->lines))) {
        return false;
    }
    if (reader->likely_format) {
        adopt_likely_format(reader);
        reader->line_number = 0;
    }
    if (!reader->format) {
        fail_unrecognised(reader);
    } else if (reader->format->end && !reader->failed) {
        reader->format->end(reader, reader->state);
    }
    return !reader->failed;
}

irr_read_error_t irr_signal_reader_error(const irr_signal_reader_t *reader)
{
    return (irr_read_error_t){reader->message, reader->option ? reader->option : "",
                              reader->option ? reader->choices : ""};
}

const irr_signal_info_t *irr_signal_reader_info(const irr_signal_reader_t *reader)
{
    return &reader->info;
}

const char *irr_signal_reader_format(const irr_signal_reader_t *reader)
{
    return reader->format ? reader->format->title : NULL;
}

bool irr_signal_reader_has_channels(const irr_signal_reader_t *reader)
{
    return reader->format && reader->format->has_channels;
}
