/* The names that a user has given to chips. chip_list.c reads them from a file. */
#pragma once

#include "proto/base/base.h"

#define IRR_CHIP_NAMES_MAX 2048
#define IRR_CHIP_NAME_BYTES 64
#define IRR_CHIP_ERROR_BYTES 240

typedef struct {
    uint16_t chip;
    char name[IRR_CHIP_NAME_BYTES];
} irr_chip_name_t;

/* All zeros is an empty list. */
typedef struct {
    irr_chip_name_t items[IRR_CHIP_NAMES_MAX];
    size_t count;
    int code_page_line; /* the first line whose name is not UTF-8, or 0 */
    /* What the user should be told about how the list was read, or "". */
    char remark[IRR_CHIP_ERROR_BYTES];
} irr_chip_names_t;

/* Reads a list in any of the layouts of docs/play/chip-gate.md. On failure returns false and writes
 * a sentence that begins "line N: ". */
bool irr_chip_names_parse(irr_chip_names_t *names, const char *text, size_t size,
                          char error[IRR_CHIP_ERROR_BYTES]);

/* The number, decimal or 0x, at the start of the text, or -1. `*rest` is what follows. */
long irr_chip_read_id(const char *text, const char **rest);

/* "" if it has none. */
const char *irr_chip_name(const irr_chip_names_t *names, uint16_t chip);
/* Whether `part` occurs in the name, in any letter case. */
bool irr_chip_name_has(const char *name, const char *part);
/* The chip that a user means by an id (decimal or 0x), a name, or a part that only one name has.
 * Returns 0, having written why, if there is none. */
uint16_t irr_chip_find(const irr_chip_names_t *names, const char *text,
                       char error[IRR_CHIP_ERROR_BYTES]);
