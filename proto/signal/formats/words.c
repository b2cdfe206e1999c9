#include "proto/signal/formats/words.h"

#include "proto/base/text.h"

#include <string.h>

#define MAX_EXPONENT 99

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static char lower(char c)
{
    return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

char *irr_next_word(char **cursor, const char *separators)
{
    char *word = *cursor + strspn(*cursor, separators);
    char *end = word + strcspn(word, separators);
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

char *irr_cut_comment(char *line)
{
    char *mark = line + strcspn(line, "#/");
    while (mark[0] == '/' && mark[1] != '/') {
        mark += 1 + strcspn(mark + 1, "#/");
    }
    char *comment = mark + strspn(mark, "#/");
    *mark = '\0';
    return irr_trim(comment);
}

char *irr_after(const char *text, const char *prefix)
{
    for (; *prefix; text++, prefix++) {
        if (lower(*text) != lower(*prefix)) {
            return NULL;
        }
    }
    return (char *)text;
}

bool irr_same_word(const char *a, const char *b)
{
    const char *rest = irr_after(a, b);
    return rest && !*rest;
}

char *irr_value_of(const char *text, const char *key)
{
    char *rest = irr_after(text, key);
    if (!rest) {
        return NULL;
    }
    rest += strspn(rest, " \t");
    return *rest == ':' ? rest + 1 + strspn(rest + 1, " \t") : NULL;
}

static bool append_digit(int64_t *value, int digit)
{
    if (*value > (IRR_MAX_TIME_NS - digit) / 10) {
        return false;
    }
    *value = *value * 10 + digit;
    return true;
}

bool irr_parse_whole(const char *text, int64_t *value)
{
    *value = 0;
    const char *at = text;
    while (is_digit(*at) && append_digit(value, *at - '0')) {
        at++;
    }
    return at > text && !*at;
}

bool irr_parse_hex(const char *text, size_t max_digits, uint32_t *value)
{
    const char *digits = irr_after(text, "0x") ? text + 2 : text;
    size_t count = strspn(digits, IRR_DIGITS "abcdefABCDEF");
    if (count == 0 || count > max_digits || digits[count]) {
        return false;
    }
    *value = 0;
    for (; *digits; digits++) {
        *value =
            *value << 4 | (uint32_t)(is_digit(*digits) ? *digits - '0' : lower(*digits) - 'a' + 10);
    }
    return true;
}

static bool parse_exponent(const char *text, int *exponent)
{
    int64_t size = 0;
    if (!*text) {
        return true;
    }
    if (lower(*text++) != 'e') {
        return false;
    }
    if (!irr_parse_whole(text + (*text == '+' || *text == '-'), &size) || size > MAX_EXPONENT) {
        return false;
    }
    *exponent = (int)(*text == '-' ? -size : size);
    return true;
}

/* Digit by digit, since a double cannot hold a long capture's time to the nanosecond. */
bool irr_parse_decimal(const char *text, int power, int64_t *value)
{
    const char *whole = text + (*text == '+' || *text == '-');
    int64_t whole_count = (int64_t)strspn(whole, IRR_DIGITS);
    const char *fraction = whole + whole_count;
    fraction += *fraction == '.' || *fraction == ',';
    int64_t count = whole_count + (int64_t)strspn(fraction, IRR_DIGITS);
    int exponent = 0;
    if (count == 0 || !parse_exponent(fraction + (count - whole_count), &exponent)) {
        return false;
    }
    int64_t kept = whole_count + exponent + power;
    *value = 0;
    for (int64_t i = 0; i <= kept; i++) {
        int digit = i < whole_count ? whole[i] - '0' : 0;
        if (i >= whole_count && i < count) {
            digit = fraction[i - whole_count] - '0';
        }
        if (i == kept) {
            *value += digit >= 5;
        } else if (!append_digit(value, digit)) {
            return false;
        }
    }
    *value = *text == '-' ? -*value : *value;
    return true;
}

/* The length of the UTF-8 character that starts here, or 0 if there is none. */
static size_t character_size(const uint8_t *at)
{
    if (at[0] < 0x80) {
        return 1;
    }
    size_t size = 2 + (at[0] >= 0xE0) + (at[0] >= 0xF0);
    uint32_t code = at[0] & 0xFFU >> (size + 1);
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (at[i] & 0x3F);
    }
    static const uint32_t lowest[] = {0, 0, 0xA0, 0x800, 0x10000};
    bool surrogate = code >> 11 == 0xD800 >> 11;
    bool valid = at[0] >= 0xC0 && at[0] < 0xF8 && code >= lowest[size] && code <= 0x10FFFF;
    return valid && !surrogate ? size : 0;
}

void irr_copy_printable(char *out, size_t capacity, const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    size_t used = 0;
    while (*at) {
        size_t size = character_size(at);
        uint8_t character[4] = {*at == '\t' ? ' ' : '?'};
        size_t written = 1;
        if (size > 0 && *at >= ' ' && *at != 0x7F) {
            written = size;
            memcpy(character, at, size);
        } else if (*at >= 0xA0) {
            written = 2;
            character[0] = 0xC0 | *at >> 6;
            character[1] = 0x80 | (*at & 0x3F);
        }
        if (used + written >= capacity) {
            break;
        }
        memcpy(out + used, character, written);
        used += written;
        at += size ? size : 1;
    }
    irr_text_clean(out, capacity, out, used);
}
