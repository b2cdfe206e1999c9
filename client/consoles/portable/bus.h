/* The address bus: the console's RAM, and which piece of hardware answers at each address. */
#pragma once

#include "client/consoles/gb_common/infrared.h"
#include "client/consoles/portable/events.h"

#define GB_PAGE_BYTES 0x1000
#define GB_PAGE_COUNT 16
#define GB_WORK_RAM_BANKS 8

typedef struct {
    gb_rp_t rp;
    uint8_t work_ram_bank; /* SVBK */
    uint8_t spares[4];     /* registers that hold a value and do nothing */
    uint8_t unused[4];
    uint8_t high_ram[127];
    uint8_t work_ram[GB_WORK_RAM_BANKS][GB_PAGE_BYTES];
} gb_bus_t;

/* Fills in the tables of pages. Call it whenever a bank may have changed. */
void gb_bus_map(gb_t *gb);

/* An access at the current time, which itself takes none. */
uint8_t gb_bus_read(gb_t *gb, uint16_t address);
void gb_bus_write(gb_t *gb, uint16_t address, uint8_t value);
/* What a DMA transfer reads. It sees only memory, and has no effect on it. */
uint8_t gb_bus_read_for_dma(const gb_t *gb, uint16_t address);
