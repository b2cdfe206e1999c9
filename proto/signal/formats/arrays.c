/* Microseconds in source code and in logs. Each list is a signal, and the rest is passed over.
 *
 *     uint16_t power[67] = {9000, 4500, ...};     C, and with [ ] Python, JSON and YAML
 *     Received Raw: 9000, -4500, ...              a label with "raw" in it
 *     Raw Timing[67]:                             the same, with the numbers on the next lines
 */
#include "proto/signal/formats/collection.h"

#include "proto/signal/formats/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define SEPARATORS " \t,\"'"
#define CLOSERS "}]"
#define MIN_NUMBERS 3 /* fewer on a line are more likely something else, such as "[12]" */
#define IRREMOTE_TICK_US 50

typedef enum {
    OUTSIDE,
    IN_BRACKETS,
    AFTER_LABEL, /* until a line that does not begin with a number */
} place_t;

typedef struct {
    irr_collection_t collection;
    char name[IRR_SIGNAL_NAME_BYTES]; /* of the next list */
    place_t place;
    bool in_comment;
    bool begun, after_mark, counts_ticks; /* about the current list */
} state_t;

/* ---- Finding a list ---- */

static bool is_name_letter(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static bool begins_with_number(const char *text)
{
    text += strspn(text, SEPARATORS);
    text += *text == '+' || *text == '-' ? 1 + strspn(text + 1, " ") : 0;
    return isdigit((unsigned char)*text);
}

/* Looks as far as the closing bracket. A list with a slip in it counts, so that it is refused. */
static bool is_mostly_numbers(const char *text)
{
    int numbers = 0, others = 0;
    while (*(text += strspn(text, SEPARATORS "+-")) && !strchr(CLOSERS "{[", *text)) {
        size_t size = strcspn(text, SEPARATORS CLOSERS "{[+-");
        *(strspn(text, IRR_DIGITS) == size ? &numbers : &others) += 1;
        text += size;
    }
    return numbers + others >= MIN_NUMBERS && numbers >= 2 * others;
}

/* The bracket that opens a list, or NULL. */
static char *find_bracket(char *line)
{
    for (char *at = line; (at = strpbrk(at, "{[")) != NULL; at++) {
        const char *inside = at + 1;
        bool is_subscript = *at == '[' && at > line && is_name_letter(at[-1]);
        bool goes_on_below = !inside[strspn(inside, SEPARATORS IRR_DIGITS "+-")];
        if (!is_subscript &&
            (goes_on_below || (begins_with_number(inside) && is_mostly_numbers(inside)))) {
            return at;
        }
    }
    return NULL;
}

/* The colon that ends a list's label, or NULL. */
static char *find_label(char *line)
{
    char *colon = strchr(line, ':');
    const char *raw = line;
    while (colon && raw < colon && !irr_after(raw, "raw")) {
        raw++;
    }
    if (!colon || raw == colon) {
        return NULL;
    }
    return (colon[1] ? is_mostly_numbers(colon + 1) : colon[-1] == ']') ? colon : NULL;
}

static bool recognises(char *line)
{
    irr_cut_comment(line);
    return find_bracket(line) || find_label(line);
}

/* Keeps the last word that is not a size or an attribute: "power" in "int power[3] PROGMEM =". */
static void keep_name(state_t *state, char *text)
{
    char *subscript = strrchr(text, '[');
    if (subscript && subscript > text && is_name_letter(subscript[-1])) {
        *subscript = '\0';
    }
    for (const char *word; *(word = irr_next_word(&text, SEPARATORS "=:;(){}[]*"));) {
        if (!isdigit((unsigned char)*word) || !state->name[0]) {
            irr_copy_printable(state->name, sizeof state->name, word);
        }
    }
}

/* Gives what follows the start of the line's next list, or NULL if it has none. */
static char *open_list(state_t *state, char *line)
{
    char *bracket = find_bracket(line), *start = bracket ? bracket : find_label(line);
    if (start) {
        *start = '\0';
        state->place = bracket ? IN_BRACKETS : AFTER_LABEL;
        state->begun = state->after_mark = false;
    }
    if (*line && (start || strchr("=:", line[strlen(line) - 1]))) {
        state->name[0] = '\0';
        keep_name(state, line);
    }
    return start ? start + 1 : NULL;
}

/* ---- Reading it ---- */

static void begin_signal(irr_signal_reader_t *reader, state_t *state)
{
    state->begun = true;
    state->counts_ticks = irr_same_word(state->name, "rawTicks");
    if (state->counts_ticks) {
        irr_reading_note(reader, "took rawTicks for IRremote's steps of %d µs", IRREMOTE_TICK_US);
    }
    irr_collection_begin(reader, &state->collection, state->name, NULL);
    state->name[0] = '\0';
}

/* A plus is a mark, a minus a space, and a number without a sign the opposite of the last. */
static char *read_number(irr_signal_reader_t *reader, state_t *state, char *text)
{
    bool mark = *text == '+' || (*text != '-' && !state->after_mark);
    text += *text == '+' || *text == '-' ? 1 + strspn(text + 1, " ") : 0;
    size_t size = strcspn(text, SEPARATORS CLOSERS "+-;");
    char word[48];
    snprintf(word, sizeof word, "%.*s", (int)size, text);
    int64_t length_ns;
    if (irr_read_microseconds(reader, word, &length_ns)) {
        if (!state->begun) {
            begin_signal(reader, state);
        }
        if (state->counts_ticks) {
            length_ns = irr_min(length_ns, IRR_SECOND) * IRREMOTE_TICK_US;
        }
        irr_collection_add(reader, &state->collection, mark, length_ns);
        state->after_mark = mark;
    }
    return text + size;
}

/* Gives what follows the list on this line, or NULL. */
static char *read_list(irr_signal_reader_t *reader, state_t *state, char *text)
{
    while (*(text += strspn(text, SEPARATORS ";")) && !irr_reading_failed(reader)) {
        /* The brace of a JSON object or of a function's body was no list's. */
        if (strchr(CLOSERS, *text) || (!state->begun && !begins_with_number(text))) {
            state->place = OUTSIDE;
            return text + (strchr(CLOSERS, *text) != NULL);
        }
        text = read_number(reader, state, text);
    }
    return NULL;
}

static void blank_block_comments(state_t *state, char *text)
{
    for (; *text; text++) {
        if (irr_after(text, state->in_comment ? "*/" : "/*")) {
            state->in_comment = !state->in_comment;
            *text++ = ' ';
            *text = ' ';
        } else if (state->in_comment) {
            *text = ' ';
        }
    }
}

static void read_line(irr_signal_reader_t *reader, void *user, char *line)
{
    state_t *state = user;
    blank_block_comments(state, line);
    irr_cut_comment(line);
    line = irr_trim(line);
    if (state->place == AFTER_LABEL && *line && !begins_with_number(line)) {
        state->place = OUTSIDE;
    }
    while (line && *line && !irr_reading_failed(reader)) {
        line = state->place == OUTSIDE ? open_list(state, line) : read_list(reader, state, line);
    }
}

/* The declaration may stand on the line before its brace. */
static bool read_heading(irr_signal_reader_t *reader, void *state, char *line)
{
    read_line(reader, state, line);
    return true;
}

static void finish(irr_signal_reader_t *reader, void *user)
{
    state_t *state = user;
    if (state->collection.count == 0) {
        irr_reading_fail(reader, "the file has brackets, but no list of microseconds in them");
    } else if (state->place == IN_BRACKETS && state->begun) {
        irr_reading_note(reader, "the last list has no closing bracket, so it may be cut short");
    }
    irr_collection_end(reader, &state->collection);
}

static void release(void *state)
{
    irr_collection_free(&((state_t *)state)->collection);
}

const irr_format_reader_t irr_arrays_reader = {
    .title = "lists of durations in source code or a log",
    .state_size = sizeof(state_t),
    .free_form = true,
    .has_signals = true,
    .recognises = recognises,
    .heading = read_heading,
    .line = read_line,
    .end = finish,
    .release = release,
};
