#include "proto/base/text.h"

#include <string.h>
#include <strings.h>

static bool is_printable(uint32_t code)
{
    bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    bool redirects = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return !control && !redirects && !surrogate && code <= 0x10FFFF;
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

void irr_text_clean(char *out, size_t capacity, const void *text, size_t size)
{
    const uint8_t *bytes = text;
    size_t used = 0;
    while (used < size) {
        size_t length = character_length(bytes + used, size - used);
        if (used + (length ? length : 1) >= capacity) {
            break;
        }
        if (length) {
            memcpy(out + used, bytes + used, length);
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
