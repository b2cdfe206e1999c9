/* The .ir files of the Flipper Zero. */
#include "proto/signal/formats/collection.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MAX_ENTRIES 1024
/* A Flipper needs a carrier, so a signal without one gets the usual, and this comment. */
#define NO_CARRIER "carrier_hz: 0"
#define USUAL_CARRIER_HZ 38000
#define USUAL_DUTY_PERCENT 33

/* ---- Reading ---- */

typedef struct {
    irr_collection_t collection;
    char name[IRR_SIGNAL_NAME_BYTES];
    bool named, begun; /* about the current signal */
    bool no_carrier;
    int64_t carrier_hz, duty_percent;
    size_t entries;
} state_t;

static bool recognises(char *line)
{
    const char *type = irr_value_of(line, "type");
    return irr_value_of(line, "Filetype") ||
           (type && (irr_after(type, "raw") || irr_after(type, "parsed")));
}

/* Other firmware has types of its own, such as "Bruce IR File". */
static bool is_infrared(const char *type)
{
    return irr_after(type, "IR") || irr_text_lists(type, "IR") || irr_text_lists(type, "infrared");
}

static void check_complete(irr_signal_reader_t *reader, const state_t *state)
{
    if (state->named && !state->begun) {
        irr_reading_fail(reader, "the signal '%s' has neither data nor a protocol", state->name);
    }
}

static void read_data(irr_signal_reader_t *reader, state_t *state, char *data)
{
    if (!state->begun) {
        state->begun = true;
        irr_collection_begin(reader, &state->collection, state->name, NULL);
        irr_collection_carrier(reader, &state->collection,
                               state->no_carrier ? 0 : state->carrier_hz, state->duty_percent);
    }
    int64_t length_ns;
    for (const char *word; *(word = irr_next_word(&data, IRR_WORD_SEPARATORS)) &&
                           irr_read_microseconds(reader, word, &length_ns);) {
        irr_collection_add(reader, &state->collection, state->entries++ % 2 == 0, length_ns);
    }
}

static void read_number(irr_signal_reader_t *reader, const char *text, int power, int64_t max,
                        int64_t *value)
{
    if (!irr_parse_decimal(text, power, value) || *value < 0 || *value > max) {
        irr_reading_fail(reader, "'%.40s' is not a %s", text,
                         power ? "duty cycle from 0 to 1" : "frequency in hertz");
    }
}

static bool read_name(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    const char *name = irr_value_of(line, "name");
    if (name) {
        check_complete(reader, state);
        irr_copy_printable(state->name, sizeof state->name, name);
        state->named = true;
        state->begun = false;
        state->carrier_hz = state->duty_percent = 0;
        state->entries = 0;
    }
    return name;
}

static void read_line(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    char *value;
    if (*line == '#') {
        char *comment = irr_cut_comment(line);
        state->no_carrier |= irr_same_word(comment, NO_CARRIER);
        irr_collection_comment(reader, &state->collection, comment);
    } else if ((value = irr_value_of(line, "data")) != NULL) {
        read_data(reader, state, value);
    } else if ((value = irr_value_of(line, "frequency")) != NULL) {
        read_number(reader, value, 0, IRR_MAX_CARRIER_HZ, &state->carrier_hz);
    } else if ((value = irr_value_of(line, "duty_cycle")) != NULL) {
        read_number(reader, value, 2, 100, &state->duty_percent);
    } else if ((value = irr_value_of(line, "protocol")) != NULL) {
        char code[IRR_SIGNAL_NAME_BYTES];
        snprintf(code, sizeof code, "a parsed %.20s code", value);
        state->begun = true;
        irr_collection_begin(reader, &state->collection, state->name, code);
    } else if ((value = irr_value_of(line, "Filetype")) != NULL) {
        if (!is_infrared(value)) {
            irr_reading_fail(reader, "this Flipper file is a '%.40s', not infrared", value);
        }
    } else if (state->entries > 0 && strchr(IRR_DIGITS, *line)) {
        read_data(reader, state, line); /* an editor wrapped the line */
    } else if (!read_name(reader, state, line) && !strchr(line, ':')) {
        irr_reading_fail(reader, "expected 'key: value', not '%.40s'", line);
    }
}

static void finish(irr_signal_reader_t *reader, void *user)
{
    state_t *state = user;
    check_complete(reader, state);
    irr_collection_end(reader, &state->collection);
}

static void release(void *state)
{
    irr_collection_free(&((state_t *)state)->collection);
}

const irr_format_reader_t irr_flipper_reader = {
    .title = "a Flipper Zero .ir file",
    .state_size = sizeof(state_t),
    .has_signals = true,
    .recognises = recognises,
    .heading = read_name,
    .line = read_line,
    .end = finish,
    .release = release,
};

/* ---- Writing ---- */

typedef struct {
    irr_led_track_t track;
    int64_t entries_us[MAX_ENTRIES];
    size_t count, parts;
} draft_t;

static void begin(irr_signal_writer_t *writer, void *draft)
{
    ((draft_t *)draft)->track.step_ps = IRR_PS_PER_US;
    irr_writing_print(writer, "Filetype: IR signals file\nVersion: 1\n");
    if (!irr_writing_info(writer)->carrier_hz) {
        irr_writing_print(writer, "# " NO_CARRIER "\n");
    }
}

static void write_part(irr_signal_writer_t *writer, draft_t *draft, size_t count)
{
    const irr_signal_info_t *info = irr_writing_info(writer);
    int32_t duty_percent = info->duty_percent ? info->duty_percent : USUAL_DUTY_PERCENT;
    draft->parts++;
    irr_writing_print(writer, draft->parts > 1 ? "#\nname: signal_%zu\n" : "#\nname: signal\n",
                      draft->parts);
    irr_writing_print(writer,
                      "type: raw\nfrequency: %" PRId32 "\nduty_cycle: %" PRId32 ".%02" PRId32
                      "0000\ndata:",
                      info->carrier_hz ? info->carrier_hz : USUAL_CARRIER_HZ, duty_percent / 100,
                      duty_percent % 100);
    for (size_t i = 0; i < count; i++) {
        irr_writing_print(writer, " %" PRId64, draft->entries_us[i]);
    }
    irr_writing_print(writer, "\n");
}

/* Ends a part at the longest space of the draft's second half, where a cut does least harm. */
static void cut_part(irr_signal_writer_t *writer, draft_t *draft)
{
    size_t cut = MAX_ENTRIES - 1;
    for (size_t i = cut; i > MAX_ENTRIES / 2; i -= 2) {
        cut = draft->entries_us[i] > draft->entries_us[cut] ? i : cut;
    }
    write_part(writer, draft, cut);
    irr_writing_print(writer, "# " IRR_CONTINUES ": %" PRId64 "\n",
                      draft->entries_us[cut] * IRR_US);
    draft->count -= cut + 1;
    memmove(draft->entries_us, draft->entries_us + cut + 1, draft->count * sizeof(int64_t));
}

static void add_entry(irr_signal_writer_t *writer, draft_t *draft, int64_t length_us)
{
    if (length_us > 0) {
        draft->entries_us[draft->count++] = length_us;
    }
    if (draft->count == MAX_ENTRIES) {
        cut_part(writer, draft);
    }
}

static void write_edge(irr_signal_writer_t *writer, void *draft, irrelay_edge_t edge)
{
    add_entry(writer, draft, irr_led_track_edge(&((draft_t *)draft)->track, edge));
}

static void end(irr_signal_writer_t *writer, void *state)
{
    draft_t *draft = state;
    add_entry(writer, draft, irr_led_track_end(writer, &draft->track, "a Flipper signal"));
    if (draft->count == 0) {
        return;
    }
    write_part(writer, draft, draft->count);
    if (draft->parts > 1) {
        irr_writing_note(writer,
                         "a Flipper signal holds 1,024 durations, so this one became %zu; irrelay "
                         "joins them again, and a Flipper does not",
                         draft->parts);
    }
    if (!irr_writing_info(writer)->carrier_hz) {
        irr_writing_note(writer, "the signal has no carrier, but a Flipper will send it at 38 kHz");
    }
}

const irr_format_writer_t irr_flipper_writer = {
    .title = "a Flipper file",
    .names = "ir flipper ",
    .state_size = sizeof(draft_t),
    .begin = begin,
    .edge = write_edge,
    .end = end,
};
