#include "proto/signal/formats/lines.h"

#include "proto/signal/formats/words.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 256
#define DOS_END_OF_FILE 0x1A

static void stop(irr_lines_t *lines, const char *error)
{
    lines->error = error;
    lines->stopped = true;
}

/* What word processors and spreadsheets put in place of plain characters. */
static const struct {
    const char *fancy, *plain;
} substitutes[] = {
    {"\xEF\xBB\xBF", ""},   /* a byte-order mark, also where files were joined */
    {"\xE2\x80\x8B", ""},   /* zero-width space */
    {"\xC2\xA0", " "},      /* no-break space */
    {"\xE2\x80\xAF", " "},  /* narrow no-break space */
    {"\xE2\x88\x92", "-"},  /* minus sign */
    {"\xE2\x80\x93", "-"},  /* en dash */
    {"\xE2\x80\x9C", "\""}, /* curly quotes */
    {"\xE2\x80\x9D", "\""},
};

static void make_plain(char *line)
{
    char *out = line;
    while (*line) {
        size_t i = 0;
        while (i < IRR_COUNT(substitutes) &&
               strncmp(line, substitutes[i].fancy, strlen(substitutes[i].fancy)) != 0) {
            i++;
        }
        if (i == IRR_COUNT(substitutes)) {
            *out++ = *line++;
            continue;
        }
        line += strlen(substitutes[i].fancy);
        if (substitutes[i].plain[0]) {
            *out++ = substitutes[i].plain[0];
        }
    }
    *out = '\0';
}

static void deliver(irr_lines_t *lines, size_t size, bool cut)
{
    lines->line[size] = '\0';
    if (lines->unusual) {
        make_plain(lines->line);
    }
    char *line = irr_trim(lines->line);
    if (line[strspn(line, " \t,;\"")] && !lines->take(lines->user, line, cut)) {
        lines->stopped = true;
    }
}

static void end_line(irr_lines_t *lines)
{
    if (lines->size > 0) {
        deliver(lines, lines->size, false);
    }
    lines->size = 0;
    lines->unusual = false;
    lines->ended++;
}

static void cut_line(irr_lines_t *lines)
{
    size_t rest = lines->size;
    while (rest > 0 && !strchr(" \t", lines->line[rest - 1])) {
        rest--;
    }
    if (rest == 0) {
        stop(lines, "a line is longer than 1 MiB, so this is not a signal file");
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
        stop(lines, "out of memory");
        return;
    }
    lines->line = line;
    lines->capacity = capacity;
}

static inline void put_byte(irr_lines_t *lines, uint8_t byte)
{
    bool after_return = lines->after_return;
    lines->after_return = byte == '\r';
    if (byte == '\r' || byte == '\n') {
        if (byte == '\r' || !after_return) {
            end_line(lines);
        }
        return;
    }
    if (byte < ' ' && byte != '\t') {
        if (byte != '\f' && byte != '\v' && byte != DOS_END_OF_FILE && byte != '\033') {
            stop(lines, "this is not a text file; export the capture as VCD or CSV");
            return;
        }
        byte = ' ';
    }
    if (lines->size == lines->capacity) {
        make_room(lines);
    }
    if (!lines->stopped) {
        lines->unusual |= byte >= 0x80;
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

/* Every format starts with ASCII, so without a byte-order mark the zeros give the width away. */
static void choose_encoding(irr_lines_t *lines)
{
    const uint8_t *head = lines->head;
    bool whole = lines->head_size == sizeof lines->head;
    lines->unit_bytes = 1;
    if (memcmp(head, "PK\3\4", 4) == 0) {
        stop(lines, "this is a ZIP archive, such as a sigrok or Saleae session or a spreadsheet; "
                    "export it as VCD or CSV");
    } else if (head[0] == 0x1F && head[1] == 0x8B) {
        stop(lines, "this file is compressed; unpack it with gunzip");
    } else if (whole && ((!head[0] && !head[1]) || (!head[2] && !head[3]))) {
        lines->unit_bytes = 4;
        lines->big_endian = !head[0];
    } else if (whole && (!head[0] || (head[0] == 0xFE && head[1] == 0xFF))) {
        lines->unit_bytes = 2;
        lines->big_endian = true;
    } else if (whole && (!head[1] || (head[0] == 0xFF && head[1] == 0xFE))) {
        lines->unit_bytes = 2;
    }
    put_bytes(lines, head, lines->head_size);
}

bool irr_lines_feed(irr_lines_t *lines, const uint8_t *bytes, size_t size)
{
    for (; !lines->unit_bytes && size > 0; size--) {
        lines->head[lines->head_size++] = *bytes++;
        if (lines->head_size == sizeof lines->head) {
            choose_encoding(lines);
        }
    }
    put_bytes(lines, bytes, size);
    return !lines->stopped;
}

bool irr_lines_finish(irr_lines_t *lines)
{
    if (!lines->unit_bytes) {
        choose_encoding(lines);
    }
    if (!lines->stopped) {
        end_line(lines);
    }
    return !lines->stopped;
}

void irr_lines_free(irr_lines_t *lines)
{
    free(lines->line);
}
