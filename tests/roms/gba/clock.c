/* Reads the cartridge's clock in every frame, into the first seven bytes of external RAM. */
#include "tests/roms/gba/gba.h"

#define PINS (*(volatile uint16_t *)0x080000C4)
#define OUTPUTS (*(volatile uint16_t *)0x080000C6)
#define READABLE (*(volatile uint16_t *)0x080000C8)
#define READING ((volatile uint8_t *)0x02000000)

enum {
    PIN_CLOCK = 1,
    PIN_DATA = 2,
    PIN_SELECT = 4,
};

#define READ_DATE_AND_TIME 0xA6 /* lowest bit first */
#define READING_BYTES 7

static void read_clock(void)
{
    OUTPUTS = PIN_CLOCK | PIN_DATA | PIN_SELECT;
    PINS = PIN_CLOCK;
    PINS = PIN_CLOCK | PIN_SELECT;
    for (unsigned bit = 0; bit < 8; bit++) {
        uint16_t data = READ_DATE_AND_TIME >> bit & 1 ? PIN_DATA : 0;
        PINS = PIN_SELECT | data;
        PINS = PIN_SELECT | PIN_CLOCK | data;
    }
    OUTPUTS = PIN_CLOCK | PIN_SELECT;
    for (unsigned i = 0; i < READING_BYTES; i++) {
        uint8_t byte = 0;
        for (unsigned bit = 0; bit < 8; bit++) {
            PINS = PIN_SELECT;
            PINS = PIN_SELECT | PIN_CLOCK;
            byte |= (PINS & PIN_DATA ? 1 : 0) << bit;
        }
        READING[i] = byte;
    }
    PINS = PIN_CLOCK;
}

int main(void)
{
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    READABLE = 1;
    for (;;) {
        read_clock();
        sleep_until(IRQ_VBLANK);
    }
}
