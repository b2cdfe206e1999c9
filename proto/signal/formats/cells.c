#include "proto/signal/formats/cells.h"

#include "proto/signal/formats/words.h"

#include <stdio.h>
#include <string.h>

#define FIRST_YEAR 1970
#define LAST_YEAR 2200 /* nanoseconds overflow in 2262 */
#define DAYS_FROM_YEAR_0_TO_1970 719468

bool irr_is_empty_row(const char *row)
{
    return !row[strspn(row, IRR_WORD_SEPARATORS)];
}

static bool has_outside_quotes(const char *row, char separator)
{
    bool quoted = false;
    for (; *row && (quoted || *row != separator); row++) {
        quoted ^= *row == '"';
    }
    return *row;
}

char irr_cell_separator(const char *row)
{
    /* Commas come last, since beside the others they are decimal commas. */
    for (const char *separator = ";\t|,"; *separator; separator++) {
        if (has_outside_quotes(row, *separator)) {
            return *separator;
        }
    }
    return ' ';
}

size_t irr_split_cells(char *row, char separator, char **cells, size_t capacity)
{
    size_t count = 0, filled = 0;
    while (*row && count < capacity) {
        char *cell = row, *out = row;
        bool quoted = false;
        for (; *row && (quoted || *row != separator); row++) {
            if (quoted && row[0] == '"' && row[1] == '"') {
                *out++ = *row++; /* a quote inside quotes is written twice */
            } else if (*row == '"') {
                quoted = !quoted;
            } else {
                *out++ = *row;
            }
        }
        row += *row != '\0';
        row += strspn(row, " ");
        *out = '\0';
        cells[count++] = irr_trim(cell);
        filled = *cells[count - 1] ? count : filled;
    }
    return filled;
}

/* Takes a number of exactly `digits` digits, and then one of the characters in `after`. */
static bool take_field(const char **text, size_t digits, const char *after, int64_t *value)
{
    if (strspn(*text, IRR_DIGITS) < digits) {
        return false;
    }
    for (*value = 0; digits > 0; digits--) {
        *value = *value * 10 + *(*text)++ - '0';
    }
    return !*after || (**text && strchr(after, *(*text)++));
}

/* Years are counted from March, which puts the leap day at their end. */
static int64_t days_since_1970(int64_t year, int64_t month, int64_t day)
{
    year -= month < 3;
    int64_t day_of_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    return year * 365 + year / 4 - year / 100 + year / 400 + day_of_year - DAYS_FROM_YEAR_0_TO_1970;
}

static bool parse_zone(const char *text, int64_t *offset_minutes)
{
    int64_t hours = 0, minutes = 0;
    text += *text == ' ';
    char sign = *text;
    if (sign == '+' || sign == '-') {
        text++;
        if (!take_field(&text, 2, "", &hours)) {
            return false;
        }
        text += *text == ':';
        take_field(&text, 2, "", &minutes);
    }
    *offset_minutes = (sign == '-' ? -1 : 1) * (hours * 60 + minutes);
    return !*text || irr_same_word(text, "Z");
}

bool irr_parse_timestamp(const char *text, int64_t *time_ns)
{
    int64_t year, month, day, hour, minute, second_ns, offset_minutes;
    if (!take_field(&text, 4, "-", &year) || !take_field(&text, 2, "-", &month) ||
        !take_field(&text, 2, "Tt ", &day) || !take_field(&text, 2, ":", &hour) ||
        !take_field(&text, 2, ":", &minute)) {
        return false;
    }
    char seconds[32];
    size_t size = strspn(text, IRR_DIGITS ".,");
    snprintf(seconds, sizeof seconds, "%.*s", (int)size, text);
    if (!irr_parse_decimal(seconds, 9, &second_ns) || !parse_zone(text + size, &offset_minutes) ||
        year < FIRST_YEAR || year > LAST_YEAR || month < 1 || month > 12 || day < 1 || day > 31 ||
        hour > 23 || minute > 59 || second_ns >= 61 * IRR_SECOND) {
        return false;
    }
    int64_t minutes = (days_since_1970(year, month, day) * 24 + hour) * 60 + minute;
    *time_ns = (minutes - offset_minutes) * 60 * IRR_SECOND + second_ns;
    return true;
}
