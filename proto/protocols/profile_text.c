#include "proto/protocols/profile_text.h"

#include "proto/base/lines.h"
#include "proto/signal/formats/words.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINE_BYTES 120
#define ASSIGNERS "=:,;\t"
#define EXPECTED_SETTING "expected PROTOCOL.SETTING = NUMBER"

typedef struct {
    irr_profile_t profile;
    int title_line; /* the first line that was skipped as a title, or 0 */
    char fault[IRR_PROFILE_ERROR_BYTES];
} parser_t;

IRR_PRINTF(2, 3) static const char *fail(parser_t *parser, const char *format, ...)
{
    char sentence[sizeof parser->fault];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    irr_text_copy(parser->fault, sizeof parser->fault, sentence);
    return parser->fault;
}

static const irr_setting_t *find_setting(const char *key)
{
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        const char *rest = irr_after(key, (*protocol)->name);
        if (!rest || *rest != '.') {
            continue;
        }
        for (const irr_setting_t *each = (*protocol)->settings; each && each->name; each++) {
            if (irr_same_word(each->name, rest + 1)) {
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

static const char *parse_assignment(parser_t *parser, const char *key, const char *text)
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
    return NULL;
}

/* Cuts off the blanks, quotes and empty cells around a key or a value. */
static char *bare(char *text)
{
    size_t size = strlen(text);
    while (size > 0 && strchr(IRR_WORD_SEPARATORS, text[size - 1])) {
        text[--size] = '\0';
    }
    return text + strspn(text, IRR_WORD_SEPARATORS);
}

/* A mistyped setting must never pass for a title. It has an equals sign, a dot or an underscore in
 * its first word, or is one word and a number. */
static bool is_title(const char *line)
{
    size_t first_word = strcspn(line, " " ASSIGNERS);
    const char *rest = line + first_word + strspn(line + first_word, " \"" ASSIGNERS);
    return !strchr(line, '=') && strcspn(line, "._") >= first_word && strspn(rest, IRR_DIGITS) == 0;
}

static const char *parse_line(void *user, char *line, int number)
{
    parser_t *parser = user;
    irr_text_make_plain(line);
    line[strcspn(line, "#")] = '\0';
    line = bare(line);
    if (!*line) {
        return NULL;
    }
    if (parser->profile.count == 0 && is_title(line)) {
        parser->title_line = parser->title_line ? parser->title_line : number;
        return NULL;
    }
    if (strlen(line) > MAX_LINE_BYTES) {
        return fail(parser, "longer than %d characters", MAX_LINE_BYTES);
    }
    char *assigner = strchr(line, '=') ? strchr(line, '=') : strpbrk(line, ASSIGNERS);
    if (!assigner) {
        return EXPECTED_SETTING;
    }
    *assigner = '\0';
    return parse_assignment(parser, bare(line), bare(assigner + 1));
}

bool irr_profile_parse(irr_profile_t *profile, const char *text, size_t size,
                       char error[IRR_PROFILE_ERROR_BYTES])
{
    parser_t parser = {0};
    int number;
    const char *fault = irr_lines_parse(text, size, parse_line, &parser, &number);
    if (!fault && parser.title_line && parser.profile.count == 0) {
        fault = EXPECTED_SETTING;
        number = parser.title_line;
    }
    if (fault) {
        snprintf(error, IRR_PROFILE_ERROR_BYTES, "line %d: %s", number, fault);
        return false;
    }
    *profile = parser.profile;
    return true;
}
