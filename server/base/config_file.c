#include "server/base/config_file.h"

#include "common/small_file.h"
#include "proto/base/lines.h"
#include "proto/base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FILE_BYTES 65536
/* Two bytes of UTF-16 become at most three of UTF-8, and a broken pair of them four. */
#define MAX_VALUES_BYTES (2 * MAX_FILE_BYTES + 1)

typedef struct {
    const usage_t *usage;
    char *free_space; /* for the next value, which its option goes on pointing to */
    char fault[160];
} parser_t;

static char *unquote(char *text)
{
    size_t length = strlen(text);
    if (length < 2 || text[0] != '"' || text[length - 1] != '"') {
        return text;
    }
    text[length - 1] = '\0';
    return text + 1;
}

/* MAX_ROOMS and Max-Rooms are max-rooms. */
static const option_t *find_option(const usage_t *usage, char *name)
{
    for (char *at = name; *at; at++) {
        *at = *at == '_' ? '-' : (char)tolower((unsigned char)*at);
    }
    return option_named(usage, name, strlen(name));
}

/* Messages never quote a value, since it may be a token. No line is skipped as a title, since a
 * mistyped one may have been meant to lock the relay. */
static const char *apply_line(void *user, char *line, int number)
{
    (void)number;
    parser_t *parser = user;
    line = irr_trim(line);
    if (!line[0] || line[0] == '#') {
        return NULL;
    }
    char *equals = strchr(line, '=');
    if (!equals) {
        return "expected 'option = value', or a comment that begins with #";
    }
    *equals = '\0';
    char *name = irr_trim(line);
    const option_t *option = find_option(parser->usage, name);
    if (!option) {
        snprintf(parser->fault, sizeof parser->fault, "unknown option '%.40s'; --help lists them",
                 name);
        return parser->fault;
    }
    if (!option->text) {
        equals[1 + strcspn(equals + 1, "#")] = '\0'; /* in a token or a path, # is no comment */
    }
    char *value = parser->free_space, expected[80];
    parser->free_space = stpcpy(value, unquote(irr_trim(equals + 1))) + 1;
    if (!option_set(option, value, expected, sizeof expected)) {
        snprintf(parser->fault, sizeof parser->fault, "%s takes %s", name, expected);
        return parser->fault;
    }
    return NULL;
}

bool config_file_apply(const usage_t *usage, const char *path, char **text)
{
    char bytes[MAX_FILE_BYTES];
    size_t size = sizeof bytes;
    *text = malloc(MAX_VALUES_BYTES);
    if (!*text) {
        failure(usage->program, "out of memory");
        return false;
    }
    if (small_file_read(usage->program, path, "a configuration", bytes, &size) != EXIT_SUCCESS) {
        return false;
    }
    parser_t parser = {usage, *text};
    int number;
    const char *fault = irr_lines_parse(bytes, size, apply_line, &parser, &number);
    if (fault) {
        failure(usage->program, "%s:%d: %s", path, number, fault);
    }
    return !fault;
}
