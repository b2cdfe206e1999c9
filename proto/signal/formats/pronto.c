/* Pronto hex: a kind, a time step, two counts of pairs, and the pairs of marks and spaces. */
#include "proto/signal/formats/collection.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define SEPARATORS IRR_WORD_SEPARATORS "'`()[]<>"
#define MODULATED 0x0000
#define UNMODULATED 0x0100
#define TICK_PS 241246 /* a time step is a number of these */
#define PS_PER_SECOND (IRR_SECOND * IRR_PS_PER_NS)
#define MAX_WORD 0xFFFF
#define UNMODULATED_TICKS 10
#define LAST_SPACE_NS (40 * IRR_MS)

enum {
    KIND,
    TICKS,
    PAIRS_ONCE,
    PAIRS_REPEATED,
    HEADER_WORDS
};

/* ---- Reading ---- */

typedef struct {
    irr_collection_t collection;
    char name[IRR_SIGNAL_NAME_BYTES]; /* of the next code */
    uint32_t header[HEADER_WORDS];
    size_t words;    /* of the current code so far; 0 between codes */
    int64_t time_ps; /* what was rounded off the last duration, and is added to the next */
} state_t;

/* Where a code starts in this line, perhaps after its name; or NULL. */
static char *find_code(char *line)
{
    char *start = NULL;
    size_t words = 0;
    for (char *at = line + strspn(line, SEPARATORS); *at && words < HEADER_WORDS;) {
        size_t size = strcspn(at, SEPARATORS ":=");
        bool is_word = size == 4 && strspn(at, IRR_DIGITS "abcdefABCDEF") == 4;
        bool is_timed = is_word && (irr_after(at, "0000") || irr_after(at, "0100"));
        /* Other kinds are told from a list of microseconds by a count of pairs, padded with zeros.
         */
        const char *counts = at + strnlen(at, strlen("5000 0073 "));
        if (!start && (is_timed || (is_word && irr_after(counts, "0000 00")))) {
            start = at;
        }
        words += start && is_word;
        at += size;
        at += strspn(at, SEPARATORS ":=");
    }
    return words >= HEADER_WORDS || (start == line && words > 0) ? start : NULL;
}

static bool recognises(char *line)
{
    irr_cut_comment(line);
    return find_code(line);
}

static void keep_name(state_t *state, char *name)
{
    size_t size = strlen(name);
    while (size > 0 && strchr(IRR_WORD_SEPARATORS "'`([<:=", name[size - 1])) {
        name[--size] = '\0';
    }
    name += strspn(name, IRR_WORD_SEPARATORS);
    if (*name) {
        irr_copy_printable(state->name, sizeof state->name, name);
    }
}

static bool read_heading(irr_signal_reader_t *reader, void *state, char *line)
{
    (void)reader;
    irr_cut_comment(line);
    keep_name(state, line);
    return true;
}

static bool has_timings(const state_t *state)
{
    return state->header[KIND] == MODULATED || state->header[KIND] == UNMODULATED;
}

static size_t words_due(const state_t *state)
{
    size_t pairs = state->header[PAIRS_ONCE] + state->header[PAIRS_REPEATED];
    return HEADER_WORDS + (state->words < HEADER_WORDS ? 0 : 2 * pairs);
}

static void begin_code(irr_signal_reader_t *reader, state_t *state)
{
    char code[IRR_SIGNAL_NAME_BYTES];
    snprintf(code, sizeof code, "a Pronto code of kind %04" PRIX32, state->header[KIND]);
    irr_collection_begin(reader, &state->collection, state->name, has_timings(state) ? NULL : code);
    state->name[0] = '\0';
    int64_t step_ps = (int64_t)state->header[TICKS] * TICK_PS;
    if (has_timings(state) && step_ps == 0) {
        irr_reading_fail(reader, "the second word of a code, its time step, cannot be 0000");
    } else if (state->header[KIND] == MODULATED) {
        irr_collection_carrier(reader, &state->collection, (PS_PER_SECOND + step_ps / 2) / step_ps,
                               0);
    }
}

static void read_word(irr_signal_reader_t *reader, state_t *state, uint32_t word)
{
    size_t index = state->words++;
    if (index < HEADER_WORDS) {
        state->header[index] = word;
    } else if (has_timings(state)) {
        state->time_ps += (int64_t)word * state->header[TICKS] * TICK_PS;
        irr_collection_add(reader, &state->collection, index % 2 == 0,
                           state->time_ps / IRR_PS_PER_NS);
        state->time_ps %= IRR_PS_PER_NS;
    }
    if (state->words == HEADER_WORDS) {
        begin_code(reader, state);
    }
    if (state->words == words_due(state)) {
        state->words = 0;
    }
}

static bool is_all_words(const char *line)
{
    size_t size = strspn(line, IRR_DIGITS "abcdefABCDEF" SEPARATORS);
    return !line[size] && size > strlen("0000 000");
}

static void read_line(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    char *comment = irr_cut_comment(line);
    if (state->words == 0 && !is_all_words(line)) {
        char *code = find_code(line);
        if (code != line) {
            *(code ? code - 1 : line + strlen(line)) = '\0';
            keep_name(state, line);
        }
        line = code ? code : line + strlen(line);
    }
    while (!irr_reading_failed(reader) && *(line += strspn(line, SEPARATORS))) {
        if (state->words == 0 && find_code(line) != line) {
            irr_reading_fail(reader, "'%.14s' is more than the code's header announces", line);
        }
        const char *text = irr_next_word(&line, SEPARATORS);
        uint32_t word;
        if (irr_parse_hex(text, 4, &word)) {
            read_word(reader, state, word);
        } else {
            irr_reading_fail(reader, "expected word %zu of %zu, in four hex digits, not '%.40s'",
                             state->words + 1, words_due(state), text);
        }
    }
    irr_collection_comment(reader, &state->collection, comment);
}

static void finish(irr_signal_reader_t *reader, void *user)
{
    state_t *state = user;
    if (state->words > 0) {
        irr_reading_fail(reader, "the last code ends after %zu words, and its header announces %zu",
                         state->words, words_due(state));
    }
    irr_collection_end(reader, &state->collection);
}

static void release(void *state)
{
    irr_collection_free(&((state_t *)state)->collection);
}

const irr_format_reader_t irr_pronto_reader = {
    .title = "Pronto hex",
    .state_size = sizeof(state_t),
    .free_form = true,
    .has_signals = true,
    .recognises = recognises,
    .heading = read_heading,
    .line = read_line,
    .end = finish,
    .release = release,
};

/* ---- Writing ---- */

typedef struct {
    irr_led_track_t track;
    size_t count, parts, clipped;
    uint16_t words[2 * MAX_WORD];
} draft_t;

static void begin(irr_signal_writer_t *writer, void *draft)
{
    int64_t carrier_hz = irr_writing_info(writer)->carrier_hz;
    int64_t ticks = carrier_hz ? (PS_PER_SECOND / carrier_hz + TICK_PS / 2) / TICK_PS : 0;
    ticks = carrier_hz ? irr_min(irr_max(ticks, 1), MAX_WORD) : UNMODULATED_TICKS;
    ((draft_t *)draft)->track.step_ps = ticks * TICK_PS;
}

static void write_code(irr_signal_writer_t *writer, draft_t *draft)
{
    irr_writing_print(writer, "%04X %04" PRIX64 " %04zX 0000",
                      irr_writing_info(writer)->carrier_hz ? MODULATED : UNMODULATED,
                      draft->track.step_ps / TICK_PS, draft->count / 2);
    for (size_t i = 0; i < draft->count; i++) {
        irr_writing_print(writer, " %04X", draft->words[i]);
    }
    irr_writing_print(writer, "\n");
    draft->count = 0;
    draft->parts++;
}

static void add_entry(irr_signal_writer_t *writer, draft_t *draft, int64_t steps)
{
    if (steps == 0) {
        return;
    }
    int64_t excess = irr_max(steps - MAX_WORD, 0);
    draft->words[draft->count++] = (uint16_t)(steps - excess);
    if (draft->count % 2 == 1) {
        draft->clipped += excess > 0;
        draft->track.steps -= excess; /* which the next space makes up for */
    } else if (excess > 0 || draft->count == IRR_COUNT(draft->words)) {
        int64_t step_ps = draft->track.step_ps;
        write_code(writer, draft);
        irr_writing_print(writer, "# " IRR_CONTINUES ": %" PRId64 "\n",
                          excess / IRR_PS_PER_NS * step_ps +
                              excess % IRR_PS_PER_NS * step_ps / IRR_PS_PER_NS);
    }
}

static void write_edge(irr_signal_writer_t *writer, void *draft, irrelay_edge_t edge)
{
    add_entry(writer, draft, irr_led_track_edge(&((draft_t *)draft)->track, edge));
}

static void end(irr_signal_writer_t *writer, void *state)
{
    draft_t *draft = state;
    add_entry(writer, draft, irr_led_track_end(writer, &draft->track, "a Pronto code"));
    int64_t step_ps = draft->track.step_ps;
    if (draft->count > 0) {
        int64_t steps = LAST_SPACE_NS * IRR_PS_PER_NS / step_ps;
        draft->words[draft->count++] = (uint16_t)irr_min(steps, MAX_WORD);
        write_code(writer, draft);
    }
    double longest_ms = (double)(MAX_WORD * step_ps) / (IRR_PS_PER_NS * IRR_MS);
    if (draft->parts > 1) {
        irr_writing_note(writer,
                         "a Pronto code holds 65,535 pulses and gaps of %.0f ms, so this signal "
                         "became %zu codes; irrelay joins them again, and other programs do not",
                         longest_ms, draft->parts);
    }
    if (draft->clipped > 0) {
        irr_writing_note(writer, "%zu pulses were cut to %.0f ms, the longest that Pronto holds",
                         draft->clipped, longest_ms);
    }
    const irr_signal_info_t *info = irr_writing_info(writer);
    int64_t carrier_hz = (PS_PER_SECOND + step_ps / 2) / step_ps;
    if (info->carrier_hz && (info->carrier_hz != carrier_hz || info->duty_percent)) {
        irr_writing_note(writer, "the carrier became %" PRId64 " Hz, with no duty cycle",
                         carrier_hz);
    }
}

const irr_format_writer_t irr_pronto_writer = {
    .title = "Pronto hex",
    .names = "pronto hex ",
    .state_size = sizeof(draft_t),
    .begin = begin,
    .edge = write_edge,
    .end = end,
};
