/* The text of LIRC's mode2 and of ir-ctl, with a keyword before each number or as bare numbers. */
#include "proto/signal/formats/durations.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define KEYWORD_SEPARATORS IRR_WORD_SEPARATORS ":="
/* `mode2 -m` gives a gap longer than this a line of its own, and it starts with one. */
#define MIN_IDLE_NS (50 * IRR_MS)
/* Receivers time out after 5 ms or more, and a mark that they report in two parts is shorter. */
#define MIN_TIMEOUT_NS (5 * IRR_MS)
/* A line with so many numbers can be a remote's whole code. */
#define MIN_CODE_ENTRIES 17
#define MAX_ENTRY_US 16777214
#define MAX_SENT_ENTRIES 1024
#define MAX_SENT_US 500000

typedef struct {
    irr_durations_t durations;
    bool begun, after_mark;
    int64_t last_ns; /* the length of the last entry */
    bool noted_timeout;

    /* About the current list of bare numbers. */
    int64_t first_mark_ns;
    size_t lines, entries;
    bool has_adjacent_lines; /* so an empty line is not just double spacing */
} state_t;

static bool is_banner(const char *line)
{
    static const char *const starts[] = {
        "Using driver", "Trying device", "Using device", "Running as",
        "Warning:",     "Notice:",       "Info:",        "Partial read",
    };
    for (size_t i = 0; i < IRR_COUNT(starts); i++) {
        if (irr_after(line + (*line == '"'), starts[i])) {
            return true;
        }
    }
    return false;
}

static void note_overflow(irr_signal_reader_t *reader)
{
    irr_reading_note(reader, "the receiver overflowed here, so some of the signal is missing");
}

static void read_carrier(irr_signal_reader_t *reader, char *rest)
{
    int64_t carrier_hz;
    const char *word = irr_next_word(&rest, KEYWORD_SEPARATORS "HhZz");
    if (irr_parse_whole(word, &carrier_hz)) {
        irr_read_carrier(reader, carrier_hz);
    } else {
        irr_reading_fail(reader, "expected a carrier in hertz, not '%.40s'", word);
    }
}

static void finish(irr_signal_reader_t *reader, void *state)
{
    irr_durations_add(reader, &((state_t *)state)->durations, false, 0);
}

/* ---- Keywords ---- */

static bool is_mark(const char *keyword)
{
    return irr_same_word(keyword, "pulse") || irr_same_word(keyword, "mark");
}

static bool is_space(const char *keyword)
{
    return irr_same_word(keyword, "space") || irr_same_word(keyword, "timeout");
}

static bool recognises_keywords(char *line)
{
    const char *keyword = irr_next_word(&line, KEYWORD_SEPARATORS);
    const char *value = irr_next_word(&line, KEYWORD_SEPARATORS);
    if (irr_same_word(keyword, "scancode")) {
        return *value;
    }
    return (is_mark(keyword) || is_space(keyword) || irr_same_word(keyword, "carrier")) &&
           strspn(value + (*value == '-'), IRR_DIGITS) > 0;
}

static bool read_heading(irr_signal_reader_t *reader, void *state, char *line)
{
    (void)reader, (void)state;
    return is_banner(line);
}

/* Older versions of mode2 print a time-out as a second pulse. */
static bool take_as_timeout(irr_signal_reader_t *reader, state_t *state, int64_t pulse_ns)
{
    bool is_timeout = state->after_mark && pulse_ns >= MIN_TIMEOUT_NS && pulse_ns > state->last_ns;
    if (is_timeout && !state->noted_timeout) {
        state->noted_timeout = true;
        irr_reading_note(reader, "a long pulse straight after a pulse was taken as a time-out, "
                                 "which older versions of mode2 print so");
    }
    return is_timeout;
}

static void read_entry(irr_signal_reader_t *reader, state_t *state, bool mark, char *rest)
{
    int64_t length_ns;
    if (!irr_read_microseconds(reader, irr_next_word(&rest, KEYWORD_SEPARATORS), &length_ns)) {
        return;
    }
    const char *more = irr_next_word(&rest, KEYWORD_SEPARATORS);
    if (*more) {
        irr_reading_fail(reader, "unexpected '%.40s' after the duration", more);
    } else if (length_ns > 0) {
        state->after_mark = mark && !take_as_timeout(reader, state, length_ns);
        state->last_ns = length_ns;
        irr_durations_add(reader, &state->durations, state->after_mark, length_ns);
    }
}

static void read_keywords(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    if (is_banner(line)) {
        return;
    }
    irr_cut_comment(line);
    const char *keyword = irr_next_word(&line, KEYWORD_SEPARATORS);
    if (is_mark(keyword) || is_space(keyword)) {
        read_entry(reader, state, is_mark(keyword), line);
    } else if (irr_same_word(keyword, "carrier")) {
        read_carrier(reader, line);
    } else if (irr_same_word(keyword, "overflow")) {
        note_overflow(reader);
        irr_durations_add(reader, &state->durations, false, IRR_SIGNAL_GAP_NS);
        state->after_mark = false;
    } else if (irr_same_word(keyword, "scancode")) {
        irr_reading_fail(reader, "a scancode has no timings; record the signal with 'ir-ctl -r'");
    } else if (*keyword) {
        irr_reading_fail(reader, "expected pulse, space, timeout or carrier, not '%.40s'", keyword);
    }
}

const irr_format_reader_t irr_mode2_reader = {
    .title = "LIRC mode2 text",
    .state_size = sizeof(state_t),
    .recognises = recognises_keywords,
    .heading = read_heading,
    .line = read_keywords,
    .end = finish,
};

/* ---- Bare numbers ---- */

/* Takes the marks that say which kind a number is off the word: '+' for a mark, '-' for a space,
 * 'p' for the "-pulse" of `mode2 -m`, or 0. */
static char take_sign(char **word)
{
    char *suffix = **word ? strchr(*word + 1, '-') : NULL;
    if (suffix && (irr_same_word(suffix, "-pulse") || irr_same_word(suffix, "-space"))) {
        *suffix = '\0';
        return irr_same_word(suffix + 1, "pulse") ? 'p' : '-';
    }
    return **word == '+' || **word == '-' ? *(*word)++ : 0;
}

/* Some programs line their numbers up in columns, with the sign apart: "+ 560, - 1690". */
static void join_signs(char *line)
{
    for (char *sign = line; (sign = strpbrk(sign, "+-")) != NULL; sign++) {
        size_t gap = strspn(sign + 1, " ");
        if (gap > 0 && strspn(sign + 1 + gap, IRR_DIGITS) > 0) {
            sign[gap] = *sign;
            *sign = ' ';
        }
    }
}

static bool recognises_numbers(char *line)
{
    irr_cut_comment(line);
    join_signs(line);
    int numbers = 0, others = 0;
    for (char *word; *(word = irr_next_word(&line, IRR_WORD_SEPARATORS));) {
        int64_t number;
        take_sign(&word);
        *(irr_parse_whole(word, &number) ? &numbers : &others) += 1;
    }
    /* A line with a slip in it has to be refused, and not skipped as a title. */
    return numbers > 2 * others;
}

/* Whether a line that begins with this unsigned number, where a space is due, begins a new list. */
static bool begins_new_list(const irr_signal_reader_t *reader, const state_t *state,
                            int64_t length_ns, bool alone)
{
    if (alone && length_ns > MIN_IDLE_NS) {
        return false;
    }
    if (irr_reading_follows_empty_line(reader) && (!alone || state->has_adjacent_lines)) {
        return true;
    }
    /* Codes that have a line each show by their long first mark, which comes again. */
    int64_t first_ns = state->first_mark_ns;
    return state->lines == 1 && state->entries >= MIN_CODE_ENTRIES &&
           first_ns > 2 * state->last_ns && llabs(length_ns - first_ns) < first_ns / 10;
}

static void read_number(irr_signal_reader_t *reader, state_t *state, char *word, bool first,
                        bool alone)
{
    char sign = take_sign(&word);
    int64_t length_ns;
    if (!irr_read_microseconds(reader, word, &length_ns)) {
        return;
    }
    bool mark = !state->after_mark;
    if (!state->begun) {
        mark = sign ? sign != '-' : !(alone && length_ns > MIN_IDLE_NS);
    } else if (sign == '-' && mark) {
        mark = false; /* the rest of a gap, after a time-out */
    } else if (!mark && first &&
               (sign == '+' || (!sign && begins_new_list(reader, state, length_ns, alone)))) {
        irr_reading_note(reader, "the gap before this line is not given, and was taken as 125 ms");
        irr_durations_add(reader, &state->durations, false, IRR_SIGNAL_GAP_NS);
        mark = true;
        state->lines = state->entries = 0;
    } else if (sign == '+' && !mark) {
        irr_reading_fail(reader, "+%s follows a mark, where a space belongs", word);
    }
    if (length_ns > 0) {
        irr_durations_add(reader, &state->durations, mark, length_ns);
    }
    if (state->entries++ == 0) {
        state->first_mark_ns = mark ? length_ns : 0;
    }
    state->last_ns = length_ns;
    state->after_mark = mark;
    state->begun = true;
}

static void read_comment(irr_signal_reader_t *reader, state_t *state, char *comment)
{
    for (const char *word; *(word = irr_next_word(&comment, KEYWORD_SEPARATORS "#"));) {
        int64_t value;
        if (irr_same_word(word, "overflow")) {
            note_overflow(reader);
        } else if (irr_same_word(word, "carrier")) {
            if (irr_parse_whole(irr_next_word(&comment, KEYWORD_SEPARATORS "HhZz"), &value)) {
                irr_read_carrier(reader, value);
            }
        } else if (irr_same_word(word, "timeout") && state->after_mark &&
                   irr_parse_whole(irr_next_word(&comment, KEYWORD_SEPARATORS), &value)) {
            irr_durations_add(reader, &state->durations, false,
                              irr_min(value, MAX_ENTRY_US) * IRR_US);
            state->after_mark = false;
        }
    }
}

static bool read_numbers_heading(irr_signal_reader_t *reader, void *state, char *line)
{
    bool banner = is_banner(line);
    read_comment(reader, state, irr_cut_comment(line));
    return banner;
}

static void read_numbers(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    if (is_banner(line)) {
        return;
    }
    char *comment = irr_cut_comment(line);
    join_signs(line);
    bool first = true;
    for (char *word; *(word = irr_next_word(&line, IRR_WORD_SEPARATORS)); first = false) {
        read_number(reader, state, word, first, !line[strspn(line, IRR_WORD_SEPARATORS)]);
    }
    if (!first) {
        state->has_adjacent_lines |= state->lines++ > 0 && !irr_reading_follows_empty_line(reader);
    }
    read_comment(reader, state, comment);
}

const irr_format_reader_t irr_ir_ctl_reader = {
    .title = "a list of durations from ir-ctl or mode2 -m",
    .state_size = sizeof(state_t),
    .free_form = true,
    .bare_numbers = true,
    .recognises = recognises_numbers,
    .heading = read_numbers_heading,
    .line = read_numbers,
    .end = finish,
};

/* ---- Writing ---- */

static void begin(irr_signal_writer_t *writer, void *track)
{
    ((irr_led_track_t *)track)->step_ps = IRR_PS_PER_US;
    const irr_signal_info_t *info = irr_writing_info(writer);
    if (info->carrier_hz) {
        irr_writing_print(writer, "carrier %" PRId32 "\n", info->carrier_hz);
    }
}

static void write_entry(irr_signal_writer_t *writer, const irr_led_track_t *track,
                        int64_t length_us)
{
    if (length_us > 0) {
        irr_writing_print(writer, "%s %" PRId64 "\n", track->count % 2 ? "pulse" : "space",
                          length_us);
    }
}

static void write_edge(irr_signal_writer_t *writer, void *track, irrelay_edge_t edge)
{
    int64_t length_us = irr_led_track_edge(track, edge);
    write_entry(writer, track, length_us);
}

static void end(irr_signal_writer_t *writer, void *state)
{
    irr_led_track_t *track = state;
    int64_t length_us = irr_led_track_end(writer, track, "mode2");
    write_entry(writer, track, length_us);
    if (irr_writing_info(writer)->duty_percent) {
        irr_writing_note(writer, "mode2 cannot hold the carrier's duty cycle of %" PRId32 "%%",
                         irr_writing_info(writer)->duty_percent);
    }
    if (track->count > MAX_SENT_ENTRIES || track->steps > MAX_SENT_US) {
        irr_writing_note(writer, "all of it was written, but ir-ctl sends at most 1,024 entries "
                                 "and 500 ms at once");
    }
}

const irr_format_writer_t irr_mode2_writer = {
    .title = "mode2",
    .names = "mode2 lirc ir-ctl ",
    .state_size = sizeof(irr_led_track_t),
    .begin = begin,
    .edge = write_edge,
    .end = end,
};
