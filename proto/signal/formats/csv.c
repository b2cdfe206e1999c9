/* Tables of levels, as sigrok and Saleae Logic export them. */
#include "proto/signal/formats/cells.h"
#include "proto/signal/formats/channels.h"
#include "proto/signal/formats/words.h"

#include <stdio.h>
#include <string.h>

#define MAX_COLUMNS (IRR_MAX_CHANNELS + 2)
#define HEADER_BYTES 8192
#define LABEL_SEPARATORS " #_[]()/"
#define NO_COLUMN SIZE_MAX

/* What a column holds, if it is not the index of a channel. */
enum {
    COLUMN_NUMBERS = -1, /* times or voltages */
    COLUMN_TEXT = -2,
};

typedef enum {
    CLOCK_ROWS,     /* no column: a row is a sample */
    CLOCK_SAMPLES,  /* a column of sample numbers */
    CLOCK_UNITS,    /* a column of seconds, or of the unit that its label names */
    CLOCK_UNSTATED, /* a column labelled "Time" and no more */
    CLOCK_DATES,
} clock_kind_t;

typedef struct {
    irr_channels_t channels;
    char header[HEADER_BYTES];      /* the last line before the rows */
    char sigrok_list[HEADER_BYTES]; /* the channels that a comment names */
    double samplerate_hz;

    char separator; /* 0 until the first row */
    size_t columns;
    int channel_of[MAX_COLUMNS];
    size_t time_column;
    clock_kind_t clock;
    int power; /* of ten, from CLOCK_UNITS to nanoseconds */
    int64_t rows, origin_ns, now_ns;
} state_t;

static bool is_level(const char *cell)
{
    return (cell[0] == '0' || cell[0] == '1') && !cell[1];
}

/* Tables that have been through pandas write "1.0". */
static bool is_written_level(const char *cell)
{
    return is_level(cell) || ((cell[0] == '0' || cell[0] == '1') && strchr(".,", cell[1]) &&
                              strcmp(cell + 2, "0") == 0);
}

static bool is_fraction(const char *cell)
{
    int64_t value;
    return strpbrk(cell, ".,eE") && irr_parse_decimal(cell, 0, &value);
}

static bool is_time(const char *cell)
{
    int64_t value;
    return irr_parse_decimal(cell, 0, &value) || irr_parse_timestamp(cell, &value);
}

static clock_kind_t clock_labelled(const char *label, int *power)
{
    char copy[IRR_CHANNEL_NAME_BYTES], *rest = copy;
    snprintf(copy, sizeof copy, "%s", label);
    const char *word = irr_next_word(&rest, LABEL_SEPARATORS);
    if (irr_same_word(word, "sample") || irr_same_word(word, "samples")) {
        return CLOCK_SAMPLES;
    }
    if (irr_same_word(word, "time") || irr_same_word(word, "timestamp")) {
        bool stated = irr_time_unit(irr_next_word(&rest, LABEL_SEPARATORS), power);
        return stated ? CLOCK_UNITS : CLOCK_UNSTATED;
    }
    return strlen(label) > strlen("sec") && irr_time_unit(label, power) ? CLOCK_UNITS : CLOCK_ROWS;
}

static size_t find_clock(char **labels, size_t count, clock_kind_t *clock, int *power)
{
    *clock = CLOCK_ROWS;
    for (size_t i = 0; i < count; i++) {
        *clock = clock_labelled(labels[i], power);
        if (*clock != CLOCK_ROWS) {
            return i;
        }
    }
    return NO_COLUMN;
}

static bool is_comment(const char *line)
{
    line += *line == '"';
    /* "#VALUE!" and ";0;1" are what a spreadsheet makes of rows. */
    return (*line == '#' && strchr(" \t#", line[1])) ||
           (*line == ';' && !strchr(IRR_DIGITS "-", line[1])) || irr_after(line, "META ");
}

static bool is_header(const char *line)
{
    char copy[HEADER_BYTES], *labels[MAX_COLUMNS];
    snprintf(copy, sizeof copy, "%s", line);
    char separator = irr_cell_separator(copy);
    size_t count = irr_split_cells(copy, separator, labels, MAX_COLUMNS);
    clock_kind_t clock;
    int power;
    find_clock(labels, count, &clock, &power);
    return count > 1 && separator != ' ' && clock == CLOCK_UNITS;
}

/* A row holds levels and at most one other whole number, which is its time. A line with more whole
 * numbers is a list of durations. */
static bool recognises(char *line)
{
    if (is_comment(line) || is_header(line)) {
        return !is_comment(line);
    }
    char *cells[MAX_COLUMNS], separator = irr_cell_separator(line);
    size_t count = irr_split_cells(line, separator, cells, MAX_COLUMNS);
    size_t levels = 0, times = 0, texts = 0;
    for (size_t i = 0; i < count; i++) {
        levels += is_level(cells[i]);
        times += !is_level(cells[i]) && !is_fraction(cells[i]) && is_time(cells[i]);
        texts += !is_time(cells[i]);
    }
    return levels > 0 && times <= 1 && (texts == 0 || (separator != ' ' && count - texts > 1));
}

/* ---- Before the rows ---- */

static void read_samplerate(irr_signal_reader_t *reader, state_t *state, char *text)
{
    char *unit = text + strspn(text, IRR_DIGITS ".,");
    const char *prefix = unit + strspn(unit, " \t");
    int power = irr_after(prefix, "k") ? 3 : irr_after(prefix, "M") ? 6 : 0;
    power = irr_after(prefix, "G") ? 9 : power;
    while (unit > text && unit[-1] == ',') {
        unit--; /* the empty cells that a spreadsheet adds */
    }
    *unit = '\0';
    int64_t hz;
    if (irr_parse_decimal(text, power, &hz)) {
        state->samplerate_hz = (double)hz;
    } else {
        irr_reading_fail(reader, "expected a sample rate such as '1 MHz'");
    }
}

static bool read_heading(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    if (!is_comment(line)) {
        snprintf(state->header, HEADER_BYTES, "%s", line);
        return true;
    }
    char *text = irr_after(line, "META ") ? line + strlen("META ") : line + strspn(line, "\";# \t");
    char *rate = irr_value_of(text, "Samplerate");
    if (rate) {
        read_samplerate(reader, state, rate);
    } else if (irr_after(text, "Channels") && strchr(text, ':')) {
        snprintf(state->sigrok_list, HEADER_BYTES, "%s", strchr(text, ':') + 1);
    }
    return true;
}

/* sigrok counts in the largest of seconds, milliseconds and so on that can tell samples apart. */
static int sigrok_power(double samplerate_hz)
{
    int power = 9;
    for (int64_t ticks = 1; (double)ticks < samplerate_hz && power > -6; ticks *= 1000) {
        power -= 3;
    }
    return power;
}

static void choose_clock(irr_signal_reader_t *reader, state_t *state, const char *first_cell)
{
    double given_hz = irr_reading_options(reader)->samplerate_hz;
    int64_t unused;
    if (irr_parse_timestamp(first_cell, &unused)) {
        state->clock = CLOCK_DATES;
    } else if (state->clock == CLOCK_UNSTATED && given_hz == 0 && is_fraction(first_cell)) {
        state->clock = CLOCK_UNITS;
        state->power = 9;
    } else if (state->clock == CLOCK_UNSTATED && given_hz == 0 && state->samplerate_hz > 0) {
        state->clock = CLOCK_UNITS;
        state->power = sigrok_power(state->samplerate_hz);
    } else if (state->clock == CLOCK_UNSTATED) {
        state->clock = CLOCK_SAMPLES;
    }
    state->samplerate_hz = given_hz > 0 ? given_hz : state->samplerate_hz;
    if (state->clock == CLOCK_ROWS && state->samplerate_hz == 0) {
        irr_reading_ask(reader, "samplerate",
                        "it has no column of times and names no sample rate; give --samplerate "
                        "and its rows a second");
    } else if (state->clock == CLOCK_SAMPLES && state->samplerate_hz == 0) {
        irr_reading_ask(reader, "samplerate",
                        "it does not say what its times count; give --samplerate and their ticks "
                        "a second: 1 for seconds, 1e6 for microseconds");
    } else if (state->clock >= CLOCK_UNITS && given_hz > 0) {
        irr_reading_note(reader, "--samplerate is not needed: the times have a unit");
    }
}

static void declare_column(irr_signal_reader_t *reader, state_t *state, size_t column,
                           const char *name, const char *cell)
{
    if (is_written_level(cell)) {
        state->channel_of[column] = irr_channels_declare(reader, &state->channels, name);
        return;
    }
    state->channel_of[column] = is_time(cell) ? COLUMN_NUMBERS : COLUMN_TEXT;
    if (*cell) {
        irr_reading_note(reader, "left out the column '%s', which holds '%.20s' and not 0 or 1",
                         name, cell);
    }
}

static void declare_columns(irr_signal_reader_t *reader, state_t *state, char **cells)
{
    char *labels[MAX_COLUMNS], *listed[MAX_COLUMNS];
    size_t columns = state->columns;
    size_t label_count = irr_split_cells(state->header, state->separator, labels, MAX_COLUMNS);
    size_t list_count = irr_split_cells(state->sigrok_list, ',', listed, MAX_COLUMNS);
    state->time_column = find_clock(labels, label_count, &state->clock, &state->power);
    if (label_count < columns || state->time_column >= columns) {
        if (state->clock == CLOCK_UNITS) {
            irr_reading_fail(reader, "this row has %zu cells, and the header has %zu", columns,
                             label_count);
        }
        bool timed =
            list_count > 0 ? columns > list_count : !is_level(cells[0]) && is_time(cells[0]);
        state->clock = timed ? CLOCK_UNSTATED : CLOCK_ROWS;
        state->time_column = timed ? 0 : NO_COLUMN;
    }
    size_t others = columns - (state->time_column != NO_COLUMN);
    for (size_t i = 0, other = 0; i < columns; i++) {
        state->channel_of[i] = COLUMN_NUMBERS;
        if (i != state->time_column) {
            char number[24];
            snprintf(number, sizeof number, "%zu", other);
            /* sigrok labels every channel "logic", and names them in a comment. */
            const char *name = label_count >= columns ? labels[i] : number;
            declare_column(reader, state, i, list_count == others ? listed[other] : name, cells[i]);
            other++;
        }
    }
    if (state->channels.count == 0) {
        irr_reading_fail(reader, "no column holds levels of 0 and 1; export digital channels");
    }
    choose_clock(reader, state, state->clock == CLOCK_ROWS ? "" : cells[state->time_column]);
    irr_channels_begin(reader, &state->channels);
}

/* ---- Rows ---- */

static bool parse_time(irr_signal_reader_t *reader, const state_t *state, const char *cell,
                       int64_t *time_ns)
{
    if (state->clock == CLOCK_DATES) {
        return irr_parse_timestamp(cell, time_ns);
    }
    if (state->clock == CLOCK_UNITS) {
        return irr_parse_decimal(cell, state->power, time_ns);
    }
    /* With --samplerate 1 the ticks are seconds, and may have a fraction. */
    int decimals = state->clock == CLOCK_SAMPLES && is_fraction(cell) ? 9 : 0;
    long double tick_ns = (decimals ? 1.0L : (long double)IRR_SECOND) / state->samplerate_hz;
    int64_t ticks = state->rows;
    return (state->clock == CLOCK_ROWS || irr_parse_decimal(cell, decimals, &ticks)) &&
           irr_ticks_to_ns(reader, ticks, tick_ns, time_ns);
}

static void read_time(irr_signal_reader_t *reader, state_t *state, const char *cell)
{
    int64_t time_ns;
    if (!parse_time(reader, state, cell, &time_ns)) {
        irr_reading_fail(reader, "'%.40s' is not a time such as %s", cell,
                         state->clock == CLOCK_DATES ? "2026-01-30T14:06:09.197" : "0.000125");
        return;
    }
    if (state->rows++ == 0 && (time_ns < 0 || state->clock == CLOCK_DATES)) {
        state->origin_ns = time_ns;
    }
    if (time_ns - state->origin_ns < state->now_ns) {
        irr_reading_fail(reader, "time goes backwards, to %.40s", cell);
    }
    state->now_ns = time_ns - state->origin_ns;
}

static void read_row(irr_signal_reader_t *reader, state_t *state, char **cells, size_t count)
{
    read_time(reader, state, state->time_column < count ? cells[state->time_column] : "");
    for (size_t i = 0; i < state->columns && !irr_reading_failed(reader); i++) {
        const char *cell = i < count ? cells[i] : "";
        int channel = state->channel_of[i];
        if (channel >= 0 && is_written_level(cell)) {
            irr_channels_set(reader, &state->channels, channel, state->now_ns, cell[0] == '1');
        } else if (channel >= 0) {
            irr_reading_fail(reader, "'%.40s' is not a level: expected 0 or 1%s", cell,
                             state->clock == CLOCK_ROWS && is_time(cell)
                                 ? "; a column of times needs a label such as 'Time [s]'"
                                 : "");
        } else if (channel == COLUMN_TEXT && is_level(cell)) {
            irr_reading_fail(reader, "column %zu holds a level here, but none in the first row",
                             i + 1);
        }
    }
}

static void read_line(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    bool first = !state->separator;
    if (is_comment(line) || (first && is_header(line))) {
        if (first) {
            read_heading(reader, state, line);
        }
        return;
    }
    if (first) {
        state->separator = irr_cell_separator(line);
    }
    char *cells[MAX_COLUMNS];
    size_t count = irr_split_cells(line, state->separator, cells, MAX_COLUMNS);
    if (first && count > 0) {
        state->columns = count;
        declare_columns(reader, state, cells);
    } else if (count > state->columns || count == 0) {
        irr_reading_fail(reader, "this row has %zu cells, and the first had %zu", count,
                         state->columns);
    }
    if (!irr_reading_failed(reader)) {
        read_row(reader, state, cells, count);
    }
}

static void finish(irr_signal_reader_t *reader, void *user)
{
    state_t *state = user;
    irr_channels_end(reader, &state->channels, state->now_ns);
}

static void release(void *state)
{
    irr_channels_free(&((state_t *)state)->channels);
}

const irr_format_reader_t irr_csv_reader = {
    .title = "CSV",
    .state_size = sizeof(state_t),
    .bare_numbers = true,
    .has_channels = true,
    .recognises = recognises,
    .heading = read_heading,
    .line = read_line,
    .end = finish,
    .release = release,
};
