#include "proto/base/text.h"

#include <string.h>
#include <strings.h>

#define ZERO_WIDTH_NON_JOINER "\xE2\x80\x8C"
#define ZERO_WIDTH_JOINER "\xE2\x80\x8D"
#define JOINER_BYTES 3

/* In order. Invisible characters would let two names look the same. */
static const struct {
    uint32_t first, last;
} unprintable[] = {
    {0x0000, 0x001F},   /* controls */
    {0x007F, 0x009F},   /* controls */
    {0x00AD, 0x00AD},   /* soft hyphen */
    {0x034F, 0x034F},   /* grapheme joiner */
    {0x061C, 0x061C},   /* Arabic letter mark */
    {0x115F, 0x1160},   /* Hangul fillers */
    {0x17B4, 0x17B5},   /* invisible Khmer vowels */
    {0x180E, 0x180E},   /* Mongolian vowel separator */
    {0x200B, 0x200F},   /* zero widths, and marks of direction */
    {0x2028, 0x202E},   /* line breaks, and changes of direction */
    {0x2060, 0x206F},   /* invisible operators, and isolates of direction */
    {0x3164, 0x3164},   /* Hangul filler */
    {0xD800, 0xDFFF},   /* surrogates */
    {0xFEFF, 0xFEFF},   /* byte order mark */
    {0xFFA0, 0xFFA0},   /* Hangul filler */
    {0xFFF9, 0xFFFB},   /* annotations */
    {0x1D173, 0x1D17A}, /* musical formatting */
    {0xE0000, 0xE007F}, /* tags */
    {0x110000, UINT32_MAX},
};

static bool is_printable(uint32_t code)
{
    size_t i = 0;
    while (code > unprintable[i].last) {
        i++;
    }
    return code < unprintable[i].first;
}

/* The length of the printable character at `bytes`, or 0. */
static size_t character_length(const uint8_t *bytes, size_t size)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return is_printable(bytes[0]);
    }
    size_t length = bytes[0] >= 0xF0 ? 4 : 2 + (bytes[0] >= 0xE0);
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8 || length > size) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7Fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3F);
    }
    return code >= smallest[length] && is_printable(code) ? length : 0;
}

/* Emoji, Persian and Indic scripts need a joiner between two of their characters. */
static bool is_needed_joiner(char previous, const uint8_t *bytes, size_t size)
{
    return size > JOINER_BYTES && (uint8_t)previous >= 0x80 &&
           (!memcmp(bytes, ZERO_WIDTH_JOINER, JOINER_BYTES) ||
            !memcmp(bytes, ZERO_WIDTH_NON_JOINER, JOINER_BYTES)) &&
           character_length(bytes + JOINER_BYTES, size - JOINER_BYTES) > 1;
}

void irr_text_clean(char *out, size_t capacity, const void *text, size_t size)
{
    const uint8_t *bytes = text;
    size_t used = 0;
    while (used < size) {
        size_t length = character_length(bytes + used, size - used);
        if (!length && used > 0 && is_needed_joiner(out[used - 1], bytes + used, size - used)) {
            /* With the next character, so that the text is never cut just after a joiner. */
            length = JOINER_BYTES +
                     character_length(bytes + used + JOINER_BYTES, size - used - JOINER_BYTES);
        }
        if (used + (length ? length : 1) >= capacity) {
            break;
        }
        if (length) {
            memmove(out + used, bytes + used, length);
            used += length;
        } else {
            out[used++] = '?';
        }
    }
    out[used] = '\0';
}

void irr_text_copy(char *out, size_t capacity, const char *text)
{
    irr_text_clean(out, capacity, text, text ? strlen(text) : 0);
}

bool irr_text_lists(const char *list, const char *word)
{
    size_t length = strlen(word);
    while (list && *list) {
        list += strspn(list, ", ");
        size_t item = strcspn(list, ", ");
        if (item > 0 && item == length && strncasecmp(list, word, length) == 0) {
            return true;
        }
        list += item;
    }
    return false;
}

bool irr_text_is_utf8(const char *text)
{
    const uint8_t *bytes = (const uint8_t *)text;
    for (size_t size = strlen(text), at = 0; at < size;) {
        size_t length = bytes[at] < 0x80 ? 1 : character_length(bytes + at, size - at);
        if (length == 0) {
            return false;
        }
        at += length;
    }
    return true;
}

/* ---- Blanks and punctuation ---- */

/* What editors, chat programs and spreadsheets put in place of plain characters. */
static const struct {
    char fancy[4], plain; /* a `plain` of 0 is a character that cannot be seen */
} substitutes[] = {
    {"\xEF\xBB\xBF", 0},   /* a byte-order mark, also where files were joined */
    {"\xE2\x80\x8B", 0},   /* zero-width space */
    {"\xE2\x80\x8E", 0},   /* left-to-right mark */
    {"\xC2\xA0", ' '},     /* no-break space */
    {"\xE2\x80\xAF", ' '}, /* narrow no-break space */
    {"\xE3\x80\x80", ' '}, /* the wide space of Japanese text */
    {"\xE2\x88\x92", '-'}, /* minus sign */
    {"\xE2\x80\x93", '-'}, /* en dash */
    {"\xE2\x80\x9C", '"'}, /* curly quotes */
    {"\xE2\x80\x9D", '"'}, {"\xE2\x80\x98", '\''}, {"\xE2\x80\x99", '\''},
};

static bool is_ascii_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* The length of the blank with which the text begins or ends, or 0. `size` is not 0. */
static size_t blank_length(const char *text, size_t size, bool at_end)
{
    char outermost = text[at_end ? size - 1 : 0];
    if ((uint8_t)outermost < 0x80) {
        return is_ascii_blank(outermost);
    }
    for (size_t i = 0; i < IRR_COUNT(substitutes); i++) {
        size_t length = strlen(substitutes[i].fancy);
        if (substitutes[i].plain <= ' ' && length <= size &&
            memcmp(text + (at_end ? size - length : 0), substitutes[i].fancy, length) == 0) {
            return length;
        }
    }
    return 0;
}

char *irr_trim(char *text)
{
    size_t size = strlen(text), length;
    while (size > 0 && (length = blank_length(text, size, false)) > 0) {
        text += length;
        size -= length;
    }
    while (size > 0 && (length = blank_length(text, size, true)) > 0) {
        size -= length;
    }
    text[size] = '\0';
    return text;
}

void irr_text_make_plain(char *text)
{
    char *out = text;
    while (*text) {
        size_t i = 0;
        while (i < IRR_COUNT(substitutes) &&
               strncmp(text, substitutes[i].fancy, strlen(substitutes[i].fancy)) != 0) {
            i++;
        }
        if (i == IRR_COUNT(substitutes)) {
            *out++ = *text++;
            continue;
        }
        text += strlen(substitutes[i].fancy);
        if (substitutes[i].plain) {
            *out++ = substitutes[i].plain;
        }
    }
    *out = '\0';
}
