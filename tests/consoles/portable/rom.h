/* Makes a Game Boy ROM of a few hand-assembled bytes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ROM_PROGRAM_AT 0x150
/* Each bank ends with its number, in two bytes. */
#define ROM_BANK_NUMBER_AT 0x3FFE

typedef struct {
    uint8_t type, ram_code; /* as in the header */
    bool color;
    size_t banks; /* at least 2 */
    const uint8_t *program;
    size_t program_bytes; /* what does not fit in two banks is left out */
} rom_plan_t;

/* The caller frees it. */
uint8_t *rom_make(const rom_plan_t *plan, size_t *size);
