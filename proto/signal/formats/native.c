/* irrelay's own formats, .edges and the Multi16 log. They share their comments and their reader,
 * and one file may hold lines of both. */
#include "proto/signal/formats/format.h"

#include "proto/signal/formats/words.h"
#include "proto/base/absent_word.h"

#include <inttypes.h>
#include <string.h>

#define VERSION 1
/* A log without times is given four transfers to a video frame. */
#define DEFAULT_PACE_NS (4 * IRR_MS + 186 * IRR_US)

typedef struct {
    int64_t next_frame_ns;
} state_t;

/* ---- Reading ---- */

static char *comment_of(char *line)
{
    line += *line == '"';
    return *line == '#' ? irr_trim(line + 1) : NULL;
}

static char *version_in(const char *format)
{
    char *version = irr_after(format, "ir-edges");
    return version ? version : irr_after(format, "multi16-log");
}

static bool is_transfer(const char *word)
{
    return irr_same_word(word, "xfer") || irr_same_word(word, "n32");
}

static bool recognises(char *line)
{
    char *comment = comment_of(line);
    if (comment) {
        const char *format = irr_value_of(comment, "format");
        return format && (version_in(format) || irr_after(format, "time_ns"));
    }
    const char *first = irr_next_word(&line, IRR_WORD_SEPARATORS);
    const char *second = irr_next_word(&line, IRR_WORD_SEPARATORS);
    const char *third = irr_next_word(&line, IRR_WORD_SEPARATORS);
    uint32_t word;
    int64_t number;
    if (is_transfer(first) || irr_same_word(first, "chip")) {
        return irr_parse_hex(second, 8, &word);
    }
    if (irr_same_word(first, "time_ns")) {
        return irr_same_word(second, "side");
    }
    bool is_side = (second[0] | 0x20) >= 'a' && (second[0] | 0x20) <= 'z' && !second[1];
    return is_side && strpbrk(first, IRR_DIGITS) &&
           (irr_parse_whole(third, &number) || irr_parse_whole(first, &number));
}

static void read_setting(irr_signal_reader_t *reader, char *text, int64_t max, int32_t *setting)
{
    int64_t value;
    const char *word = irr_next_word(&text, IRR_WORD_SEPARATORS);
    if (irr_parse_whole(word, &value) && value <= max) {
        *setting = (int32_t)value;
    } else {
        irr_reading_fail(reader, "expected a whole number up to %" PRId64 ", not '%.40s'", max,
                         word);
    }
}

static bool read_comment(irr_signal_reader_t *reader, void *state, char *line)
{
    (void)state;
    char *comment = comment_of(line);
    if (!comment) {
        return false;
    }
    char *value = irr_value_of(comment, "format");
    int64_t version;
    if (value && (value = version_in(value)) != NULL &&
        irr_parse_whole(irr_next_word(&value, IRR_WORD_SEPARATORS "."), &version) &&
        version > VERSION) {
        irr_reading_fail(reader, "version %" PRId64 " of this format needs a newer irrelay",
                         version);
    }
    if ((value = irr_value_of(comment, "carrier_hz")) != NULL) {
        read_setting(reader, value, IRR_MAX_CARRIER_HZ, &irr_reading_info(reader)->carrier_hz);
    }
    if ((value = irr_value_of(comment, "duty_percent")) != NULL) {
        read_setting(reader, value, 100, &irr_reading_info(reader)->duty_percent);
    }
    return true;
}

static bool read_time(irr_signal_reader_t *reader, const char *word, int64_t *time_ns)
{
    if (!irr_parse_whole(word, time_ns)) {
        irr_reading_fail(reader, "'%.40s' is not a time: expected whole nanoseconds, 0 to 2^60",
                         word);
    }
    return !irr_reading_failed(reader);
}

static void read_word(irr_signal_reader_t *reader, const char *text, size_t digits, uint16_t *words)
{
    uint32_t value = 0;
    if (!irr_parse_hex(text, digits, &value)) {
        irr_reading_fail(reader, "expected a word of %zu hex digits, not '%.40s'", digits, text);
    }
    for (size_t i = 0; i < digits / 4; i++) {
        words[i] = (uint16_t)(value >> 16 * i);
    }
}

/* The next KEY=VALUE at the end of a line, or "". Callers skip the keys that they do not know,
 * since a later version may add some. */
static const char *next_extra(irr_signal_reader_t *reader, char **rest)
{
    const char *word = irr_next_word(rest, IRR_WORD_SEPARATORS);
    if (*word && !strchr(word, '=')) {
        irr_reading_fail(reader, "unexpected '%.40s' at the end of the line", word);
    }
    return irr_reading_failed(reader) ? "" : word;
}

static void read_transfer(irr_signal_reader_t *reader, state_t *state, bool normal32, char *rest)
{
    irrelay_frame_t frame = {state->next_frame_ns,
                             {0, 0, IRR_ABSENT_WORD, IRR_ABSENT_WORD},
                             normal32 ? IRRELAY_FRAME_NORMAL32 : IRRELAY_FRAME_MULTI16};
    size_t digits = normal32 ? 8 : 4;
    read_word(reader, irr_next_word(&rest, IRR_WORD_SEPARATORS), digits, frame.words);
    read_word(reader, irr_next_word(&rest, IRR_WORD_SEPARATORS), digits, frame.words + digits / 4);
    for (const char *extra; *(extra = next_extra(reader, &rest));) {
        const char *value = strchr(extra, '=') + 1;
        if (irr_after(extra, "t_ns=")) {
            read_time(reader, value, &frame.time_ns);
        } else if (!normal32 && irr_after(extra, "c=")) {
            read_word(reader, value, 4, &frame.words[2]);
        } else if (!normal32 && irr_after(extra, "d=")) {
            read_word(reader, value, 4, &frame.words[3]);
        }
    }
    irr_reading_frame(reader, frame);
    state->next_frame_ns = frame.time_ns + DEFAULT_PACE_NS;
}

static void read_edge(irr_signal_reader_t *reader, const char *time, char *rest)
{
    const char *side = irr_next_word(&rest, IRR_WORD_SEPARATORS);
    const char *level = irr_next_word(&rest, IRR_WORD_SEPARATORS);
    irrelay_edge_t edge = {.side = (uint8_t)((side[0] | 0x20) - 'a'), .on = level[0] == '1'};
    if (!read_time(reader, time, &edge.time_ns)) {
        return;
    }
    if (!*level) {
        irr_reading_fail(reader, "expected a time, a side and a level, as in '1000 A 1'");
    } else if (edge.side >= IRRELAY_MAX_SEATS || side[1]) {
        irr_reading_fail(reader, "'%.40s' is not a side: expected A, B, C or D", side);
    } else if ((level[0] != '0' && level[0] != '1') || level[1]) {
        irr_reading_fail(reader, "'%.40s' is not a level: expected 0 or 1", level);
    } else {
        while (*next_extra(reader, &rest)) {
        }
        irr_reading_edge(reader, edge);
    }
}

static void read_line(irr_signal_reader_t *reader, void *state, char *line)
{
    if (read_comment(reader, state, line)) {
        return;
    }
    irr_cut_comment(line);
    const char *first = irr_next_word(&line, IRR_WORD_SEPARATORS);
    if (is_transfer(first)) {
        read_transfer(reader, state, irr_same_word(first, "n32"), line);
    } else if (irr_same_word(first, "chip")) {
        /* This line says what was in the slot. It is no transfer, so it is only checked. */
        uint16_t chip;
        read_word(reader, irr_next_word(&line, IRR_WORD_SEPARATORS), 4, &chip);
    } else if (*first && !irr_same_word(first, "time_ns")) {
        read_edge(reader, first, line);
    }
}

const irr_format_reader_t irr_native_reader = {
    .title = ".edges or a Multi16 log",
    .state_size = sizeof(state_t),
    .recognises = recognises,
    .heading = read_comment,
    .line = read_line,
};

/* ---- Writing ---- */

static void begin_edges(irr_signal_writer_t *writer, void *state)
{
    (void)state;
    const irr_signal_info_t *info = irr_writing_info(writer);
    irr_writing_print(writer,
                      "# format: ir-edges %d\n"
                      "# columns: time_ns side level (1 = LED on); all LEDs start off\n",
                      VERSION);
    if (info->carrier_hz) {
        irr_writing_print(writer, "# carrier_hz: %" PRId32 "\n", info->carrier_hz);
    }
    if (info->duty_percent) {
        irr_writing_print(writer, "# duty_percent: %" PRId32 "\n", info->duty_percent);
    }
}

static void begin_log(irr_signal_writer_t *writer, void *state)
{
    (void)state;
    irr_writing_print(writer,
                      "# format: multi16-log %d\n"
                      "# columns: xfer PARENT CHILD [c=CHILD2] [d=CHILD3] t_ns=TIME, or "
                      "n32 SENT RECEIVED t_ns=TIME; words in hex\n",
                      VERSION);
}

static void write_edge(irr_signal_writer_t *writer, void *state, irrelay_edge_t edge)
{
    (void)state;
    irr_writing_print(writer, "%" PRId64 " %c %d\n", edge.time_ns, irr_side_letter(edge.side),
                      edge.on);
}

static void write_frame(irr_signal_writer_t *writer, void *state, irrelay_frame_t frame)
{
    (void)state;
    const uint16_t *words = frame.words;
    if (frame.kind == IRRELAY_FRAME_NORMAL32) {
        irr_writing_print(writer, "n32 %04X%04X %04X%04X", words[1], words[0], words[3], words[2]);
    } else {
        irr_writing_print(writer, "xfer %04X %04X", words[0], words[1]);
        for (int i = 2; i < IRRELAY_MAX_SEATS; i++) {
            if (words[i] != IRR_ABSENT_WORD) {
                irr_writing_print(writer, " %c=%04X", 'a' + i, words[i]);
            }
        }
    }
    irr_writing_print(writer, " t_ns=%" PRId64 "\n", frame.time_ns);
}

const irr_format_writer_t irr_edges_writer = {
    .title = ".edges",
    .names = "edges ",
    .begin = begin_edges,
    .edge = write_edge,
    .frame = write_frame,
};

const irr_format_writer_t irr_multi16_writer = {
    .title = "a Multi16 log",
    .names = "multi16 ",
    .begin = begin_log,
    .frame = write_frame,
};
