#include "proto/gate/names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define BLANKS " \t\r"
#define SEPARATORS BLANKS ",:="
#define MAX_LINE_BYTES 200
#define MAX_CHOICES_SHOWN 3

/* The number at the start of the text, or -1. `*rest` is what follows. */
static long read_id(const char *text, const char **rest)
{
    *rest = text;
    if (!isdigit((unsigned char)text[0])) {
        return -1;
    }
    char *end;
    long id = strtol(text, &end, text[1] == 'x' || text[1] == 'X' ? 16 : 10);
    *rest = end;
    return id;
}

/* Adds one line, which is trimmed and not empty. Returns what is wrong with it, or NULL. */
static const char *add_name(irr_chip_names_t *names, const char *line, long position, bool *has_ids)
{
    const char *name;
    long id = read_id(line, &name);
    bool has_id = id >= 0 && strspn(name, SEPARATORS) > 0;
    if (names->count == 0) {
        *has_ids = has_id;
    }
    if (*has_ids && !has_id) {
        return "expected an id and a name, as on the first line";
    }
    name = *has_ids ? name + strspn(name, SEPARATORS) : line;
    id = *has_ids ? id : position;
    if (id < 1 || id > UINT16_MAX) {
        return "a chip's id is from 1 to 65535";
    }
    if (strlen(name) >= IRR_CHIP_NAME_BYTES) {
        return "the name is too long";
    }
    if (names->count == IRR_CHIP_NAMES_MAX) {
        return "there are too many names";
    }
    names->items[names->count].chip = (uint16_t)id;
    snprintf(names->items[names->count++].name, IRR_CHIP_NAME_BYTES, "%s", name);
    return NULL;
}

/* Copies a line without its blanks at either end. Returns what is wrong with it, or NULL. */
static const char *trim_line(const char *start, size_t size, char line[MAX_LINE_BYTES])
{
    for (size_t i = 0; i < size; i++) {
        if ((unsigned char)start[i] < ' ' && start[i] != '\t' && start[i] != '\r') {
            return "this is not plain text; save the list as UTF-8";
        }
    }
    for (; size > 0 && strchr(BLANKS, *start); size--) {
        start++;
    }
    while (size > 0 && strchr(BLANKS, start[size - 1])) {
        size--;
    }
    snprintf(line, MAX_LINE_BYTES, "%.*s", (int)size, start);
    return NULL;
}

bool irr_chip_names_parse(irr_chip_names_t *names, const char *text, size_t size,
                          char error[IRR_CHIP_ERROR_BYTES])
{
    size_t mark = strlen(BYTE_ORDER_MARK);
    size_t at = size >= mark && memcmp(text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
    bool has_ids = false;
    names->count = 0;
    for (long number = 1, position = 0; at < size; number++) {
        const char *newline = memchr(text + at, '\n', size - at);
        size_t length = newline ? (size_t)(newline - text) - at : size - at;
        char line[MAX_LINE_BYTES];
        const char *fault = trim_line(text + at, length, line);
        if (!fault && line[0] != '#') {
            position++;
            fault = line[0] ? add_name(names, line, position, &has_ids) : NULL;
        }
        if (fault) {
            snprintf(error, IRR_CHIP_ERROR_BYTES, "line %ld: %s", number, fault);
            return false;
        }
        at += length + 1;
    }
    return true;
}

const char *irr_chip_name(const irr_chip_names_t *names, uint16_t chip)
{
    for (size_t i = 0; i < names->count; i++) {
        if (names->items[i].chip == chip) {
            return names->items[i].name;
        }
    }
    return "";
}

bool irr_chip_name_has(const char *name, const char *part)
{
    while (strncasecmp(name, part, strlen(part)) != 0) {
        if (!*name++) {
            return false;
        }
    }
    return true;
}

static uint16_t find_by_name(const irr_chip_names_t *names, const char *text,
                             char error[IRR_CHIP_ERROR_BYTES])
{
    size_t matches = 0;
    uint16_t chip = 0;
    snprintf(error, IRR_CHIP_ERROR_BYTES, "'%.40s' could be", text);
    for (const irr_chip_name_t *item = names->items; item < names->items + names->count; item++) {
        if (strcasecmp(item->name, text) == 0) {
            return item->chip;
        }
        if (irr_chip_name_has(item->name, text) && ++matches <= MAX_CHOICES_SHOWN + 1) {
            size_t used = strlen(error);
            snprintf(error + used, IRR_CHIP_ERROR_BYTES - used, "%s %s", matches > 1 ? " or" : "",
                     matches > MAX_CHOICES_SHOWN ? "others" : item->name);
            chip = item->chip;
        }
    }
    if (matches == 0) {
        snprintf(error, IRR_CHIP_ERROR_BYTES, "'%.40s' is neither an id nor %s", text,
                 names->count ? "in the list of chips" : "a name: no list of chips is loaded");
    }
    return matches == 1 ? chip : 0;
}

uint16_t irr_chip_find(const irr_chip_names_t *names, const char *text,
                       char error[IRR_CHIP_ERROR_BYTES])
{
    const char *rest;
    long id = read_id(text, &rest);
    if (*rest) {
        return find_by_name(names, text, error);
    }
    if (id < 1 || id > UINT16_MAX) {
        snprintf(error, IRR_CHIP_ERROR_BYTES, "a chip's id is from 1 to 65535, not '%.40s'", text);
        return 0;
    }
    return (uint16_t)id;
}
