/* LIRC's lircd.conf. Each button of a `raw_codes` section is a signal. */
#include "proto/signal/formats/collection.h"

#include "proto/signal/formats/words.h"

#include <string.h>

#define DEFAULT_CARRIER_HZ 38000 /* lircd's own */

typedef enum {
    IN_REMOTE,
    IN_CODES,
    IN_RAW_CODES,
} section_t;

typedef struct {
    irr_collection_t collection;
    section_t section;
    int64_t carrier_hz, duty_percent;
    bool has_button;
    size_t entries; /* of that button */
} state_t;

static bool recognises(char *line)
{
    const char *first = irr_next_word(&line, IRR_WORD_SEPARATORS);
    const char *second = irr_next_word(&line, IRR_WORD_SEPARATORS);
    return irr_same_word(first, "begin") &&
           (irr_same_word(second, "remote") || irr_same_word(second, "raw_codes"));
}

static void begin_section(state_t *state, const char *name)
{
    state->has_button = false;
    if (irr_same_word(name, "remote")) {
        state->section = IN_REMOTE;
        state->carrier_hz = DEFAULT_CARRIER_HZ;
        state->duty_percent = 0;
    } else {
        state->section = irr_same_word(name, "raw_codes") ? IN_RAW_CODES : IN_CODES;
    }
}

static void read_setting(irr_signal_reader_t *reader, const char *key, const char *text,
                         int64_t max, int64_t *value)
{
    if (!irr_parse_whole(text, value) || *value > max) {
        irr_reading_fail(reader, "'%.40s' is not a %s", text, key);
    }
}

static void begin_button(irr_signal_reader_t *reader, state_t *state, const char *name)
{
    state->has_button = true;
    state->entries = 0;
    irr_collection_begin(reader, &state->collection, name, NULL);
    irr_collection_carrier(reader, &state->collection, state->carrier_hz, state->duty_percent);
}

static void read_duration(irr_signal_reader_t *reader, state_t *state, const char *word)
{
    int64_t length_ns;
    if (!state->has_button) {
        irr_reading_fail(reader, "expected 'name' and a button's name, not '%.40s'", word);
    } else if (irr_read_microseconds(reader, word, &length_ns)) {
        irr_collection_add(reader, &state->collection, state->entries++ % 2 == 0, length_ns);
    }
}

static void read_raw_codes(irr_signal_reader_t *reader, state_t *state, const char *word,
                           char *rest)
{
    for (; *word; word = irr_next_word(&rest, IRR_WORD_SEPARATORS)) {
        if (irr_same_word(word, "name")) {
            begin_button(reader, state, irr_next_word(&rest, IRR_WORD_SEPARATORS));
        } else {
            read_duration(reader, state, word);
        }
    }
}

static void read_line(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    irr_cut_comment(line);
    const char *key = irr_next_word(&line, IRR_WORD_SEPARATORS);
    if (irr_same_word(key, "begin")) {
        begin_section(state, irr_next_word(&line, IRR_WORD_SEPARATORS));
    } else if (irr_same_word(key, "end")) {
        state->section = IN_REMOTE;
    } else if (state->section == IN_RAW_CODES) {
        read_raw_codes(reader, state, key, line);
    } else if (state->section == IN_CODES && *key) {
        irr_collection_begin(reader, &state->collection, key, "a protocol code");
    } else if (irr_same_word(key, "frequency")) {
        read_setting(reader, "frequency in hertz", irr_next_word(&line, IRR_WORD_SEPARATORS),
                     IRR_MAX_CARRIER_HZ, &state->carrier_hz);
    } else if (irr_same_word(key, "duty_cycle")) {
        read_setting(reader, "duty cycle in percent", irr_next_word(&line, IRR_WORD_SEPARATORS),
                     100, &state->duty_percent);
    }
}

static void finish(irr_signal_reader_t *reader, void *user)
{
    state_t *state = user;
    if (state->collection.count == 0) {
        irr_reading_fail(reader, "this lircd.conf has no buttons");
    } else if (state->section == IN_RAW_CODES) {
        irr_reading_note(reader, "'end raw_codes' is missing, so the last button may be cut short");
    }
    irr_collection_end(reader, &state->collection);
}

static void release(void *state)
{
    irr_collection_free(&((state_t *)state)->collection);
}

const irr_format_reader_t irr_lircd_reader = {
    .title = "a lircd.conf",
    .state_size = sizeof(state_t),
    .has_signals = true,
    .recognises = recognises,
    .line = read_line,
    .end = finish,
    .release = release,
};
