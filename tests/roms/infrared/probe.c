/* Shows the hardware through the save. Over and over, it writes byte 0 to the infrared port and
 * puts what the port reads into byte 1. An MBC3's five clock registers go into bytes 2 to 6. */
#include "hardware.h"

#define FIRST_CLOCK_BANK 8
#define CLOCK_REGISTERS 5

static void probe_port(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    uint8_t value = CARTRIDGE_RAM[0];
#ifdef HUC
    CARTRIDGE_MODE = MODE_INFRARED;
#endif
    PORT = value;
    value = PORT;
    CARTRIDGE_MODE = MODE_RAM;
    CARTRIDGE_RAM[1] = value;
}

void main(void)
{
    for (;;) {
        probe_port();
#ifndef HUC
        CARTRIDGE_LATCH = 0;
        CARTRIDGE_LATCH = 1;
        for (uint8_t i = 0; i < CLOCK_REGISTERS; i++) {
            CARTRIDGE_BANK = FIRST_CLOCK_BANK + i;
            uint8_t value = CARTRIDGE_RAM[0];
            CARTRIDGE_BANK = 0;
            CARTRIDGE_RAM[2 + i] = value;
        }
#endif
    }
}
