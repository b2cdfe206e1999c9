/* Reads Full Changer characters at double speed, by Zok Zok Heroes' limits. Byte N of the save
 * becomes N once character N has been read. */
#include "tests/roms/infrared/hardware.h"

#define PULSES 18
/* The game's limits of 49.6 and 80.6 microseconds, in turns of the loop in periods.s. */
#define MAX_ZERO_TURNS 10
#define MAX_ONE_TURNS 17

uint8_t periods[PULSES];
void read_periods(void);

static uint8_t byte_at(uint8_t first)
{
    uint8_t byte = 0;
    for (uint8_t i = first; i < first + 8; i++) {
        if (periods[i] > MAX_ONE_TURNS) {
            return 0;
        }
        byte = byte >> 1 | (periods[i] > MAX_ZERO_TURNS ? 0x80 : 0);
    }
    return byte;
}

void main(void)
{
    KEY1 = 1;
    __asm__("stop");
    CARTRIDGE_MODE = MODE_RAM;
    LED(0);
    for (;;) {
        read_periods();
        uint8_t character = byte_at(1);
        if (periods[0] > MAX_ONE_TURNS && (character ^ byte_at(9)) == 0xFF) {
            CARTRIDGE_RAM[character] = character;
        }
    }
}
