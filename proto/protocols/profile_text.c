#include "proto/protocols/profile_text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINE_BYTES 120
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

typedef struct {
    irr_profile_t profile;
    unsigned line;
    char *error;
} parser_t;

IRR_PRINTF(2, 3) static bool fail(const parser_t *parser, const char *format, ...)
{
    int used = snprintf(parser->error, IRR_PROFILE_ERROR_BYTES, "line %u: ", parser->line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(parser->error + used, IRR_PROFILE_ERROR_BYTES - (size_t)used, format, arguments);
    va_end(arguments);
    return false;
}

static char *trim(char *text)
{
    static const char blanks[] = " \t\r";
    text += strspn(text, blanks);
    for (size_t end = strlen(text); end > 0 && strchr(blanks, text[end - 1]); end--) {
        text[end - 1] = '\0';
    }
    return text;
}

static const irr_setting_t *find_setting(const char *key)
{
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        size_t length = strlen((*protocol)->name);
        if (strncmp(key, (*protocol)->name, length) != 0 || key[length] != '.') {
            continue;
        }
        for (const irr_setting_t *each = (*protocol)->settings; each && each->name; each++) {
            if (strcmp(each->name, key + length + 1) == 0) {
                return each;
            }
        }
    }
    return NULL;
}

static bool parse_number(const char *text, int64_t *value)
{
    /* Base 0 would read 010 as eight. */
    bool hex = text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
    char *end;
    errno = 0;
    *value = strtoll(text, &end, hex ? 16 : 10);
    return end != text && !*end && errno == 0;
}

static bool parse_assignment(parser_t *parser, const char *key, const char *text)
{
    irr_profile_t *profile = &parser->profile;
    const irr_setting_t *setting = find_setting(key);
    int64_t value;
    if (!setting) {
        return fail(parser, "there is no setting '%s'; 'irrelay profile' lists them", key);
    }
    if (!parse_number(text, &value) || value < setting->min || value > setting->max) {
        return fail(parser, "%s needs a whole number from %" PRId64 " to %" PRId64 ", not '%s'",
                    key, setting->min, setting->max, text);
    }
    if (irr_profile_find(profile, setting)) {
        return fail(parser, "%s is set twice", key);
    }
    if (profile->count == IRR_PROFILE_MAX_VALUES) {
        return fail(parser, "more than %d settings", IRR_PROFILE_MAX_VALUES);
    }
    profile->values[profile->count].setting = setting;
    profile->values[profile->count++].value = value;
    return true;
}

static bool parse_line(parser_t *parser, const char *start, size_t size)
{
    const char *comment = memchr(start, '#', size);
    size = comment ? (size_t)(comment - start) : size;
    if (size > MAX_LINE_BYTES) {
        return fail(parser, "longer than %d characters", MAX_LINE_BYTES);
    }
    char line[MAX_LINE_BYTES + 1] = "";
    for (size_t i = 0; i < size; i++) {
        if ((start[i] < ' ' || start[i] > '~') && start[i] != '\t' && start[i] != '\r') {
            return fail(parser, "this is not plain text; save the profile as ASCII or UTF-8");
        }
        line[i] = start[i];
    }
    char *equals = strchr(line, '=');
    if (!equals) {
        return !*trim(line) || fail(parser, "expected PROTOCOL.SETTING = NUMBER");
    }
    *equals = '\0';
    return parse_assignment(parser, trim(line), trim(equals + 1));
}

bool irr_profile_parse(irr_profile_t *profile, const char *text, size_t size,
                       char error[IRR_PROFILE_ERROR_BYTES])
{
    parser_t parser = {.error = error};
    size_t mark = strlen(BYTE_ORDER_MARK);
    size_t at = size >= mark && memcmp(text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
    while (at < size) {
        const char *newline = memchr(text + at, '\n', size - at);
        size_t length = newline ? (size_t)(newline - text) - at : size - at;
        parser.line++;
        if (!parse_line(&parser, text + at, length)) {
            return false;
        }
        at += length + 1;
    }
    *profile = parser.profile;
    return true;
}
