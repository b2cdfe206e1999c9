#include "tests/support/savings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

saving_t saving_number(size_t number)
{
    static const size_t unit_bytes[] = {1, 2, 2, 4, 4};
    static const char *const line_ends[] = {"\n", "\r\n", "\r", "\r\r\n"};
    int (*const cases[])(int) = {NULL, toupper, tolower};
    size_t encoding = number % 5, letter_case = number / 40;
    return (saving_t){unit_bytes[encoding],       encoding % 2 == 0,  number / 5 % 2,
                      line_ends[number / 10 % 4], cases[letter_case], letter_case == 2};
}

static uint32_t next_character(const char **text)
{
    uint32_t code = (uint8_t) * (*text)++;
    int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
    for (code &= more ? 0x3FU >> more : 0x7F; more > 0; more--) {
        code = code << 6 | (*(*text)++ & 0x3F);
    }
    return code;
}

static void put_unit(const saving_t *saving, uint32_t unit, FILE *out)
{
    for (size_t i = 0; i < saving->unit_bytes; i++) {
        fputc((uint8_t)(unit >> 8 * (saving->big_endian ? saving->unit_bytes - 1 - i : i)), out);
    }
}

static void put_text(const saving_t *saving, const char *text, size_t size, FILE *out)
{
    for (const char *end = text + size; text < end;) {
        uint32_t code = saving->unit_bytes == 1 ? (uint8_t)*text++ : next_character(&text);
        if (code < 0x80 && saving->change_case) {
            code = (uint32_t)saving->change_case((int)code);
        }
        if (code > 0xFFFF && saving->unit_bytes == 2) {
            put_unit(saving, 0xD800 | (code - 0x10000) >> 10, out);
            code = 0xDC00 | (code & 0x3FF);
        }
        put_unit(saving, code, out);
    }
}

char *save_text(const saving_t *saving, const char *text, size_t *size)
{
    char *bytes = NULL;
    FILE *out = open_memstream(&bytes, size);
    if (saving->byte_order_mark) {
        put_text(saving, "\uFEFF", strlen("\uFEFF"), out);
    }
    while (*text) {
        size_t length = strcspn(text, "\n");
        put_text(saving, text, length, out);
        text += length;
        if (*text && (*++text || !saving->last_line_end_lost)) {
            put_text(saving, saving->line_end, strlen(saving->line_end), out);
        }
    }
    fclose(out);
    return bytes;
}
