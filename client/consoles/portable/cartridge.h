/* The cartridge: its RAM, and the chip that maps its banks. */
#pragma once

#include "client/consoles/gb_header.h"
#include "client/consoles/portable/events.h"

typedef struct {
    uint16_t rom_bank;
    uint8_t ram_bank;      /* an MBC1's also extends the ROM bank; an MBC3's also picks the clock */
    uint8_t ram_mode;      /* whether RAM is enabled, or what a HuC shows in its place */
    bool banks_everything; /* an MBC1 applies `ram_bank` to RAM and to the lower ROM too */
    uint8_t unused[3];
    uint8_t ram[GB_MAX_RAM_BYTES];
} gb_cartridge_t;

void gb_cartridge_power_on(gb_t *gb);
/* The start of the bank that is mapped at `address`, which is below 0x8000. */
const uint8_t *gb_cartridge_rom_bank(const gb_t *gb, uint16_t address);
/* A write below 0x8000, where the mapper's registers are. */
void gb_cartridge_control(gb_t *gb, uint16_t address, uint8_t value);

/* Accesses from 0xA000 to 0xBFFF: to RAM, a clock or an infrared port. */
uint8_t gb_cartridge_read(gb_t *gb, uint16_t address);
void gb_cartridge_write(gb_t *gb, uint16_t address, uint8_t value);
/* A read that only RAM answers. */
uint8_t gb_cartridge_read_ram(const gb_t *gb, uint16_t address);
