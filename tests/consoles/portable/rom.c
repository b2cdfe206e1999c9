#include "tests/consoles/portable/rom.h"

#include "client/consoles/gb_header.h"

#include <stdlib.h>
#include <string.h>

uint8_t *rom_make(const rom_plan_t *plan, size_t *size)
{
    static const uint8_t jump_to_program[] = {0xC3, ROM_PROGRAM_AT & 0xFF, ROM_PROGRAM_AT >> 8};
    size_t banks = plan->banks < 2 ? 2 : plan->banks, room = 2 * GB_ROM_BANK_BYTES - ROM_PROGRAM_AT;
    *size = banks * GB_ROM_BANK_BYTES;
    uint8_t *rom = calloc(1, *size);
    if (!rom) {
        abort();
    }
    for (size_t bank = 0; bank < banks; bank++) {
        rom[bank * GB_ROM_BANK_BYTES + ROM_BANK_NUMBER_AT] = (uint8_t)bank;
        rom[bank * GB_ROM_BANK_BYTES + ROM_BANK_NUMBER_AT + 1] = (uint8_t)(bank >> 8);
    }
    memcpy(rom + 0x100, jump_to_program, sizeof(jump_to_program));
    memcpy(rom + 0x134, "BY HAND", sizeof("BY HAND"));
    rom[0x143] = plan->color ? 0x80 : 0x00;
    rom[0x147] = plan->type;
    rom[0x149] = plan->ram_code;
    for (size_t at = 0x134; at < 0x14D; at++) {
        rom[0x14D] -= rom[at] + 1;
    }
    if (plan->program_bytes > 0) {
        memcpy(rom + ROM_PROGRAM_AT, plan->program,
               plan->program_bytes < room ? plan->program_bytes : room);
    }
    return rom;
}
