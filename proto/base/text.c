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
