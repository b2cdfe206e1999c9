#include "proto/base/lines.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 256
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define DOS_END_OF_FILE 0x1A

static void stop(irr_lines_t *lines, irr_lines_error_t error)
{
    lines->error = error;
    lines->stopped = true;
}

static void deliver(irr_lines_t *lines, size_t size, bool cut)
{
    char empty = '\0', *line = size > 0 ? lines->line : &empty;
    line[size] = '\0';
    /* Where files were joined, a later line may begin with the mark too. */
    if (lines->beyond_ascii && strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0) {
        line += strlen(BYTE_ORDER_MARK);
    }
    if (!lines->take(lines->user, line, cut)) {
        lines->stopped = true;
    }
}

static void end_line(irr_lines_t *lines)
{
    deliver(lines, lines->size, false);
    lines->size = 0;
    lines->beyond_ascii = false;
    lines->ended++;
}

static void cut_line(irr_lines_t *lines)
{
    size_t rest = lines->size;
    while (rest > 0 && !strchr(" \t", lines->line[rest - 1])) {
        rest--;
    }
    if (rest == 0) {
        stop(lines, IRR_LINES_TOO_LONG);
        return;
    }
    deliver(lines, rest - 1, true);
    lines->size -= rest;
    memmove(lines->line, lines->line + rest, lines->size);
}

static void make_room(irr_lines_t *lines)
{
    if (lines->capacity == IRR_MAX_LINE_BYTES) {
        cut_line(lines);
        return;
    }
    size_t capacity = lines->capacity ? 2 * lines->capacity : FIRST_CAPACITY;
    char *line = realloc(lines->line, capacity + 1);
    if (!line) {
        stop(lines, IRR_LINES_NO_MEMORY);
        return;
    }
    lines->line = line;
    lines->capacity = capacity;
}

/* An LF and all the CRs next to it end one line, since a file that was converted twice has
 * CR CR LF. Counting more would shift a list whose lines are numbered. */
static void put_line_end(irr_lines_t *lines, uint8_t byte)
{
    if (byte == '\r' && lines->line_end) {
        lines->extra_returns += lines->line_end == '\r';
        return;
    }
    if (lines->line_end != '\r') {
        end_line(lines);
    }
    lines->line_end = byte;
    lines->extra_returns = 0;
}

static void begin_line(irr_lines_t *lines)
{
    for (; lines->extra_returns > 0 && !lines->stopped; lines->extra_returns--) {
        end_line(lines);
    }
    lines->line_end = 0;
}

static inline void put_byte(irr_lines_t *lines, uint8_t byte)
{
    if (byte == '\r' || byte == '\n') {
        put_line_end(lines, byte);
        return;
    }
    if (lines->line_end) {
        begin_line(lines);
    }
    if (byte < ' ' && byte != '\t') {
        bool is_blank = byte == '\f' || byte == '\v' || byte == DOS_END_OF_FILE || byte == '\033';
        if (!is_blank && !lines->typed) {
            stop(lines, IRR_LINES_NOT_TEXT);
        }
        byte = is_blank ? ' ' : '?';
    }
    if (lines->size == lines->capacity && !lines->stopped) {
        make_room(lines);
    }
    if (!lines->stopped) {
        lines->beyond_ascii |= byte >= 0x80;
        lines->line[lines->size++] = (char)byte;
    }
}

static void put_character(irr_lines_t *lines, uint32_t code)
{
    static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    code = code > 0x10FFFF ? '?' : code;
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    put_byte(lines, (uint8_t)(lead[more] | code >> 6 * more));
    while (more-- > 0 && !lines->stopped) {
        put_byte(lines, (uint8_t)(0x80 | (code >> 6 * more & 0x3F)));
    }
}

/* One byte of UTF-16 or UTF-32. */
static void put_wide(irr_lines_t *lines, uint8_t byte)
{
    unsigned place =
        lines->big_endian ? lines->unit_bytes - 1 - lines->unit_filled : lines->unit_filled;
    lines->unit |= (uint32_t)byte << 8 * place;
    if (++lines->unit_filled < lines->unit_bytes) {
        return;
    }
    uint32_t unit = lines->unit;
    lines->unit = lines->unit_filled = 0;
    if (unit >> 10 == 0xD800 >> 10) {
        lines->high_surrogate = unit & 0x3FF;
    } else if (unit >> 10 == 0xDC00 >> 10) {
        put_character(lines, 0x10000 + (lines->high_surrogate << 10 | (unit & 0x3FF)));
    } else {
        put_character(lines, unit);
    }
}

static void put_bytes(irr_lines_t *lines, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size && !lines->stopped; i++) {
        if (lines->unit_bytes == 1) {
            put_byte(lines, bytes[i]);
        } else {
            put_wide(lines, bytes[i]);
        }
    }
}

/* Whether the first two bytes rule out all but UTF-8. A short line that is typed must not wait
 * for more. */
static bool begins_as_utf8(const uint8_t *head)
{
    return head[0] && head[1] && head[0] < 0xFE && head[0] != 0x1F && memcmp(head, "PK", 2) != 0;
}

/* Without a byte-order mark, the zeros in the first character show the width and the order. */
static void choose_encoding(irr_lines_t *lines)
{
    const uint8_t *head = lines->head;
    bool has_two = lines->head_size >= 2, has_four = lines->head_size == 4;
    lines->unit_bytes = 1;
    if (memcmp(head, "PK\3\4", 4) == 0) {
        stop(lines, IRR_LINES_ZIP);
    } else if (head[0] == 0x1F && head[1] == 0x8B) {
        stop(lines, IRR_LINES_GZIP);
    } else if (has_four && ((!head[0] && !head[1]) || (!head[2] && !head[3]))) {
        lines->unit_bytes = 4;
        lines->big_endian = !head[0];
    } else if (has_two && (!head[0] || (head[0] == 0xFE && head[1] == 0xFF))) {
        lines->unit_bytes = 2;
        lines->big_endian = true;
    } else if (has_two && (!head[1] || (head[0] == 0xFF && head[1] == 0xFE))) {
        lines->unit_bytes = 2;
    }
    put_bytes(lines, head, lines->head_size);
}

bool irr_lines_feed(irr_lines_t *lines, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    for (; !lines->unit_bytes && size > 0; size--) {
        lines->head[lines->head_size++] = *bytes++;
        if (lines->head_size == sizeof lines->head || begins_as_utf8(lines->head)) {
            choose_encoding(lines);
        }
    }
    put_bytes(lines, bytes, size);
    return !lines->stopped;
}

/* A program that knows nothing of UTF-16 may have added a line end of one byte. */
static bool ends_within_a_character(const irr_lines_t *lines)
{
    uint32_t unit = lines->unit;
    unit >>= lines->big_endian ? 8 * (lines->unit_bytes - 1) : 0;
    return lines->unit_filled > 0 && unit > ' ';
}

bool irr_lines_finish(irr_lines_t *lines)
{
    if (!lines->unit_bytes) {
        choose_encoding(lines);
    }
    if (!lines->stopped && ends_within_a_character(lines)) {
        stop(lines, IRR_LINES_NOT_TEXT);
    }
    if (!lines->stopped && lines->size > 0) {
        end_line(lines);
    }
    return !lines->stopped;
}

void irr_lines_free(irr_lines_t *lines)
{
    free(lines->line);
}

const char *irr_lines_error_text(irr_lines_error_t error)
{
    static const char *const texts[] = {
        [IRR_LINES_OK] = "",
        [IRR_LINES_NOT_TEXT] = "this is not plain text; save it as UTF-8",
        [IRR_LINES_ZIP] = "this is a ZIP archive or an office document; save it as text or CSV",
        [IRR_LINES_GZIP] = "this file is compressed; unpack it with gunzip",
        [IRR_LINES_TOO_LONG] = "the line is longer than the limit of 1 MiB",
        [IRR_LINES_NO_MEMORY] = "out of memory",
    };
    return texts[error];
}

/* ---- Whole texts ---- */

typedef struct {
    irr_lines_t lines;
    irr_line_parser_t *parse;
    void *user;
    const char *fault;
    int number; /* of the line that was taken last */
} parsing_t;

static bool parse_line(void *user, char *line, bool cut)
{
    parsing_t *parsing = user;
    parsing->number++;
    parsing->fault = cut ? irr_lines_error_text(IRR_LINES_TOO_LONG)
                         : parsing->parse(parsing->user, line, parsing->number);
    return !parsing->fault;
}

const char *irr_lines_parse(const void *text, size_t size, irr_line_parser_t *parse, void *user,
                            int *number)
{
    parsing_t parsing = {{parse_line, &parsing}, parse, user};
    irr_lines_t *lines = &parsing.lines;
    bool whole = irr_lines_feed(lines, text, size) && irr_lines_finish(lines);
    irr_lines_free(lines);
    bool is_unreadable = !whole && !parsing.fault;
    *number = parsing.number + is_unreadable;
    return is_unreadable ? irr_lines_error_text(lines->error) : parsing.fault;
}
