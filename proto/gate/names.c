#include "proto/gate/names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_CHOICES_SHOWN 3

long irr_chip_read_id(const char *text, const char **rest)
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
    if (matches == 0 && names->code_page_line) {
        snprintf(error, IRR_CHIP_ERROR_BYTES,
                 "'%.40s' was not found, but the list's encoding is not UTF-8 (line %d); save the "
                 "list as UTF-8",
                 text, names->code_page_line);
    } else if (matches == 0) {
        snprintf(error, IRR_CHIP_ERROR_BYTES, "'%.40s' is neither an id nor %s", text,
                 names->count ? "in the list of chips" : "a name: no list of chips is loaded");
    }
    return matches == 1 ? chip : 0;
}

uint16_t irr_chip_find(const irr_chip_names_t *names, const char *text,
                       char error[IRR_CHIP_ERROR_BYTES])
{
    const char *rest;
    long id = irr_chip_read_id(text, &rest);
    if (*rest) {
        return find_by_name(names, text, error);
    }
    if (id < 1 || id > UINT16_MAX) {
        snprintf(error, IRR_CHIP_ERROR_BYTES, "a chip's id is from 1 to 65535, not '%.40s'", text);
        return 0;
    }
    return (uint16_t)id;
}
