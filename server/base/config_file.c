#include "server/base/config_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FILE_BYTES 65536
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define BLANKS " \t\r"

static char *trim(char *text)
{
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1])) {
        text[--length] = '\0';
    }
    return text;
}

static char *unquote(char *text)
{
    size_t length = strlen(text);
    if (length < 2 || text[0] != '"' || text[length - 1] != '"') {
        return text;
    }
    text[length - 1] = '\0';
    return text + 1;
}

/* Messages never quote a value, since it may be a token. */
static bool apply_line(const usage_t *usage, const char *path, int number, char *line)
{
    char *equals = strchr(line, '=');
    if (!equals) {
        failure(usage->program, "%s:%d: expected 'option = value'", path, number);
        return false;
    }
    *equals = '\0';
    const char *name = trim(line);
    const option_t *option = option_named(usage, name, strlen(name));
    if (!option) {
        failure(usage->program, "%s:%d: unknown option '%.40s'; --help lists them", path, number,
                name);
        return false;
    }
    char expected[80];
    if (!option_set(option, unquote(trim(equals + 1)), expected, sizeof expected)) {
        failure(usage->program, "%s:%d: %s takes %s", path, number, name, expected);
        return false;
    }
    return true;
}

/* Returns NULL, or what went wrong. */
static const char *read_text(const char *path, char *text)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        return strerror(errno);
    }
    size_t size = fread(text, 1, MAX_FILE_BYTES + 1, file);
    const char *problem = ferror(file) ? strerror(errno) : NULL;
    fclose(file);
    if (size > MAX_FILE_BYTES) {
        return "larger than 64 KiB";
    }
    return strlen(text) < size ? "not UTF-8 text; save it as UTF-8" : problem;
}

bool config_file_apply(const usage_t *usage, const char *path, char **text)
{
    char *next = *text = calloc(MAX_FILE_BYTES + 2, 1);
    const char *problem = next ? read_text(path, next) : "out of memory";
    if (problem) {
        failure(usage->program, "%s: %s", path, problem);
        return false;
    }
    if (strncmp(next, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0) {
        next += strlen(BYTE_ORDER_MARK);
    }
    const char *line_end = strchr(next, '\n') ? "\n" : "\r";
    for (int number = 1; next; number++) {
        char *line = trim(strsep(&next, line_end));
        if (line[0] && line[0] != '#' && !apply_line(usage, path, number, line)) {
            return false;
        }
    }
    return true;
}
