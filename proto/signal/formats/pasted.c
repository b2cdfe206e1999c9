#include "proto/signal/formats/pasted.h"

#include "proto/signal/formats/words.h"

#include <string.h>

#define QUOTES "`'"

/* The line reader has made a space of the escape character, which leaves "[0;32m". */
static char *after_colour(char *text)
{
    char *end = text + (*text == '[' ? 1 + strspn(text + 1, IRR_DIGITS ";") : 0);
    return end > text + 1 && (*end == 'm' || *end == 'M') ? end + 1 + strspn(end + 1, " ") : text;
}

static bool is_time_of_day(const char *text)
{
    return strspn(text, IRR_DIGITS) == 2 && text[2] == ':' && strspn(text + 3, IRR_DIGITS) == 2 &&
           text[5] == ':';
}

/* ESPHome: "[12:00:01][I][remote.pronto:233]: ". The time may be missing. */
static char *after_tags(char *line)
{
    char *at = after_colour(line);
    if (*at != '[' || !(is_time_of_day(at + 1) || (at[1] && irr_after(at + 2, "][")))) {
        return line;
    }
    while (*at == '[' && strchr(at, ']')) {
        at = strchr(at, ']') + 1;
        char *coloured = after_colour(at + (*at == ' '));
        at = coloured > at + 1 ? coloured : at;
    }
    char *last = strrchr(at, '[');
    if (last && !*after_colour(last)) {
        *last = '\0';
    }
    return at + (*at == ':');
}

/* Arduino's serial monitor: "12:00:01.123 -> ". */
static char *after_arrow(char *line)
{
    char *rest = is_time_of_day(line) ? line + strspn(line, IRR_DIGITS ":.") : NULL;
    return rest && irr_after(rest, " ->") ? rest + strlen(" ->") : line;
}

char *irr_strip_pasted(char *line)
{
    /* Nearly every line of a large capture begins with a digit or a letter. */
    if (!strchr("[>" QUOTES, line[0]) && (!line[1] || line[2] != ':')) {
        return line;
    }
    line += irr_after(line, "> ") ? strlen("> ") : 0;
    if (irr_after(line, "```") && !strpbrk(line, " ,")) {
        return line + strlen(line);
    }
    line = after_arrow(after_tags(line));
    size_t quotes = strspn(line, QUOTES), size = strlen(line);
    while (quotes > 0 && size > quotes && strchr(QUOTES, line[size - 1])) {
        line[--size] = '\0';
    }
    return irr_trim(line + quotes);
}
