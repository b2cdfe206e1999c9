/* Value change dumps, as logic analysers and simulators write them (IEEE 1364). */
#include "proto/signal/formats/channels.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define BLANKS " \t"
#define ID_BYTES 16
#define SECTION_BYTES 256
#define WORD_BITS 16
#define TAIL_NS IRR_MS /* viewers show nothing after the last time */

/* Our own files use these identifiers: a letter for each side's LED and for each word of a frame,
 * and an event for each kind of frame. */
#define FIRST_SIDE_ID 'a'
#define FIRST_WORD_ID 'w'
#define FIRST_FRAME_ID 'm'

/* ---- Reading ---- */

typedef struct {
    irr_channels_t channels;
    char ids[IRR_MAX_CHANNELS][ID_BYTES];
    char keyword[ID_BYTES];      /* of the section that is open, or "" */
    char section[SECTION_BYTES]; /* its words so far */
    bool ours, in_body;
    long double tick_ns;
    int64_t now_ns;
    bool vector_open, vector_known; /* a value has come, and waits for its identifier */
    uint16_t vector, words[IRRELAY_MAX_SEATS];
} state_t;

static bool recognises(char *line)
{
    static const char *const keywords[] = {"$date",      "$version", "$comment",
                                           "$timescale", "$scope",   "$var"};
    const char *word = irr_next_word(&line, BLANKS);
    for (size_t i = 0; i < IRR_COUNT(keywords); i++) {
        if (irr_same_word(word, keywords[i])) {
            return true;
        }
    }
    return false;
}

static bool read_heading(irr_signal_reader_t *reader, void *state, char *line)
{
    (void)reader, (void)state;
    return irr_after(line, "META "); /* which sigrok-cli prints into its own output */
}

static void read_timescale(irr_signal_reader_t *reader, state_t *state, char *text)
{
    char *unit = text + strspn(text, IRR_DIGITS ".,");
    int power;
    int64_t millionths = 0;
    bool known = irr_time_unit(irr_trim(unit), &power);
    *unit = '\0';
    if (!known || !irr_parse_decimal(text, 6, &millionths) || millionths == 0) {
        irr_reading_fail(reader, "expected a $timescale such as '1 ns' or '25 us'");
        return;
    }
    state->tick_ns = (long double)millionths * powl(10, power + 6) / 1e12L;
}

static void read_variable(irr_signal_reader_t *reader, state_t *state, char *text)
{
    const char *type = irr_next_word(&text, BLANKS);
    const char *width = irr_next_word(&text, BLANKS);
    const char *id = irr_next_word(&text, BLANKS);
    if (!*text || strlen(id) >= ID_BYTES || state->in_body) {
        irr_reading_fail(reader, "expected '$var wire 1 ID NAME $end', before $enddefinitions");
    } else if (strcmp(width, "1") == 0 && !irr_same_word(type, "event") &&
               !irr_same_word(type, "real")) {
        int index = irr_channels_declare(reader, &state->channels, text);
        if (index >= 0) {
            snprintf(state->ids[index], ID_BYTES, "%s", id);
        }
    }
}

static void read_setting(char *text, const char *key, int64_t max, int32_t *setting)
{
    const char *value = irr_value_of(text, key);
    int64_t number;
    if (value && irr_parse_whole(value, &number) && number <= max) {
        *setting = (int32_t)number;
    }
}

static void begin_body(irr_signal_reader_t *reader, state_t *state)
{
    double samplerate_hz = irr_reading_options(reader)->samplerate_hz;
    if (samplerate_hz > 0) {
        state->tick_ns = (long double)IRR_SECOND / samplerate_hz;
    }
    if (state->channels.count == 0 && !state->ours) {
        irr_reading_fail(reader, "the file declares no channel of one bit");
    } else if (state->tick_ns == 0) {
        irr_reading_ask(reader, "samplerate",
                        "it has no $timescale; give --samplerate and its ticks a second");
    }
    state->in_body = true;
    state->channels.active_high = state->ours;
    irr_channels_begin(reader, &state->channels);
}

static void close_section(irr_signal_reader_t *reader, state_t *state)
{
    const char *keyword = state->keyword;
    char *text = irr_trim(state->section);
    if (irr_same_word(keyword, "$timescale")) {
        read_timescale(reader, state, text);
    } else if (irr_same_word(keyword, "$var")) {
        read_variable(reader, state, text);
    } else if (irr_same_word(keyword, "$version")) {
        state->ours = irr_after(text, "irrelay");
    } else if (irr_same_word(keyword, "$comment")) {
        irr_signal_info_t *info = irr_reading_info(reader);
        read_setting(text, "carrier_hz", IRR_MAX_CARRIER_HZ, &info->carrier_hz);
        read_setting(text, "duty_percent", 100, &info->duty_percent);
    } else if (irr_same_word(keyword, "$enddefinitions") && !state->in_body) {
        begin_body(reader, state);
    }
    state->keyword[0] = state->section[0] = '\0';
}

static void read_time(irr_signal_reader_t *reader, state_t *state, const char *digits)
{
    int64_t ticks, time_ns;
    if (!irr_parse_whole(digits, &ticks)) {
        irr_reading_fail(reader, "expected a time such as #120, not '#%.40s'", digits);
    } else if (irr_ticks_to_ns(reader, ticks, state->tick_ns, &time_ns)) {
        if (time_ns < state->now_ns) {
            irr_reading_fail(reader, "time goes backwards, to #%s", digits);
        }
        state->now_ns = time_ns;
    }
}

/* Takes a value that belongs to a frame in one of our own files. */
static bool read_frame_part(irr_signal_reader_t *reader, state_t *state, const char *id,
                            uint16_t value)
{
    unsigned word = (unsigned)((id[0] | 0x20) - FIRST_WORD_ID);
    unsigned kind = (unsigned)((id[0] | 0x20) - FIRST_FRAME_ID);
    if (word < IRRELAY_MAX_SEATS) {
        state->words[word] = value;
    } else if (kind <= IRRELAY_FRAME_NORMAL32) {
        irrelay_frame_t frame = {.time_ns = state->now_ns, .kind = (uint8_t)kind};
        memcpy(frame.words, state->words, sizeof frame.words);
        irr_reading_frame(reader, frame);
    }
    return word < IRRELAY_MAX_SEATS || kind <= IRRELAY_FRAME_NORMAL32;
}

static void set_value(irr_signal_reader_t *reader, state_t *state, const char *id, uint16_t value)
{
    if (state->ours && read_frame_part(reader, state, id, value)) {
        return;
    }
    for (int i = 0; i < state->channels.count; i++) {
        if (strcmp(state->ids[i], id) == 0) {
            irr_channels_set(reader, &state->channels, i, state->now_ns, value & 1);
        }
    }
}

static void read_change(irr_signal_reader_t *reader, state_t *state, const char *word)
{
    if (*word == '#') {
        read_time(reader, state, word + 1);
    } else if (strchr("bBrRsS", *word)) {
        state->vector_open = true;
        state->vector_known = strchr("bB", *word) && !word[1 + strspn(word + 1, "01")];
        state->vector = 0;
        while (*++word) {
            state->vector = (uint16_t)(state->vector << 1 | (*word & 1));
        }
    } else if (!word[1] || !strchr("01xXzZuUwW-", *word)) {
        irr_reading_fail(reader, "expected a time or a change such as 1!, not '%.40s'", word);
    } else if (*word == '0' || *word == '1') {
        set_value(reader, state, word + 1, *word == '1');
    }
}

static void read_word(irr_signal_reader_t *reader, state_t *state, const char *word)
{
    if (state->vector_open) {
        state->vector_open = false;
        if (state->vector_known) {
            set_value(reader, state, word, state->vector);
        }
    } else if (irr_same_word(word, "$end")) {
        close_section(reader, state);
    } else if (state->keyword[0]) {
        size_t used = strlen(state->section);
        snprintf(state->section + used, SECTION_BYTES - used, "%s ", word);
    } else if (*word == '$') {
        /* What $dumpvars and its kin enclose are ordinary changes. */
        snprintf(state->keyword, ID_BYTES, "%s", irr_after(word, "$dump") ? "" : word);
    } else if (state->in_body) {
        read_change(reader, state, word);
    } else {
        irr_reading_fail(reader, "expected a $keyword before $enddefinitions, not '%.40s'", word);
    }
}

static void read_line(irr_signal_reader_t *reader, void *state, char *line)
{
    for (const char *word; *(word = irr_next_word(&line, BLANKS)) && !irr_reading_failed(reader);) {
        read_word(reader, state, word);
    }
}

static void finish(irr_signal_reader_t *reader, void *user)
{
    state_t *state = user;
    if (!state->in_body || state->keyword[0]) {
        irr_reading_fail(reader, "the file ends before %s",
                         state->in_body ? "a section's $end" : "$enddefinitions");
    }
    irr_channels_end(reader, &state->channels, state->now_ns);
}

static void release(void *state)
{
    irr_channels_free(&((state_t *)state)->channels);
}

const irr_format_reader_t irr_vcd_reader = {
    .title = "VCD",
    .state_size = sizeof(state_t),
    .free_form = true,
    .verbatim = true,
    .has_channels = true,
    .recognises = recognises,
    .heading = read_heading,
    .line = read_line,
    .end = finish,
    .release = release,
};

/* ---- Writing ---- */

static void declare(irr_signal_writer_t *writer, unsigned sides, bool has_frames)
{
    irr_writing_print(writer, "$timescale 1 ns $end\n$scope module irrelay $end\n");
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (sides >> side & 1) {
            irr_writing_print(writer, "$var wire 1 %c " IRR_SIDE_CHANNEL "%c $end\n",
                              FIRST_SIDE_ID + side, irr_side_letter(side));
        }
    }
    for (int side = 0; side < IRRELAY_MAX_SEATS && has_frames; side++) {
        irr_writing_print(writer, "$var wire %d %c word_%c $end\n", WORD_BITS, FIRST_WORD_ID + side,
                          irr_side_letter(side));
    }
    if (has_frames) {
        irr_writing_print(writer, "$var event 1 %c multi16 $end\n$var event 1 %c normal32 $end\n",
                          FIRST_FRAME_ID + IRRELAY_FRAME_MULTI16,
                          FIRST_FRAME_ID + IRRELAY_FRAME_NORMAL32);
    }
    irr_writing_print(writer, "$upscope $end\n$enddefinitions $end\n");
}

static void begin(irr_signal_writer_t *writer, void *now_ns)
{
    (void)now_ns;
    const irr_signal_info_t *info = irr_writing_info(writer);
    unsigned sides = info->sides || info->has_frames ? info->sides : 1;
    irr_writing_print(writer, "$version irrelay $end\n");
    if (info->carrier_hz) {
        irr_writing_print(writer, "$comment carrier_hz: %" PRId32 " $end\n", info->carrier_hz);
    }
    if (info->duty_percent) {
        irr_writing_print(writer, "$comment duty_percent: %" PRId32 " $end\n", info->duty_percent);
    }
    declare(writer, sides, info->has_frames);
    irr_writing_print(writer, "#0\n$dumpvars\n");
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (sides >> side & 1) {
            irr_writing_print(writer, "0%c\n", FIRST_SIDE_ID + side);
        }
    }
    irr_writing_print(writer, "$end\n");
}

static void write_time(irr_signal_writer_t *writer, int64_t *now_ns, int64_t time_ns)
{
    if (time_ns > *now_ns) {
        irr_writing_print(writer, "#%" PRId64 "\n", *now_ns = time_ns);
    }
}

static void write_edge(irr_signal_writer_t *writer, void *now_ns, irrelay_edge_t edge)
{
    write_time(writer, now_ns, edge.time_ns);
    irr_writing_print(writer, "%d%c\n", edge.on, FIRST_SIDE_ID + edge.side);
}

static void write_frame(irr_signal_writer_t *writer, void *now_ns, irrelay_frame_t frame)
{
    write_time(writer, now_ns, frame.time_ns);
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        char bits[WORD_BITS + 1] = "";
        for (int i = 0; i < WORD_BITS; i++) {
            bits[i] = frame.words[side] >> (WORD_BITS - 1 - i) & 1 ? '1' : '0';
        }
        irr_writing_print(writer, "b%s %c\n", bits, FIRST_WORD_ID + side);
    }
    irr_writing_print(writer, "1%c\n", FIRST_FRAME_ID + frame.kind);
}

static void end(irr_signal_writer_t *writer, void *now_ns)
{
    write_time(writer, now_ns, irr_min(*(int64_t *)now_ns + TAIL_NS, IRR_MAX_TIME_NS));
}

const irr_format_writer_t irr_vcd_writer = {
    .title = "VCD",
    .names = "vcd ",
    .state_size = sizeof(int64_t),
    .begin = begin,
    .edge = write_edge,
    .frame = write_frame,
    .end = end,
};
