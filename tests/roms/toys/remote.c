/* Reads a remote's NEC code into the first four bytes of the save. It insists on the whole 9 ms of
 * the lead, which the sensor shows only if the light has a carrier. */
#include "tests/roms/infrared/hardware.h"

/* DIV counts in steps of 61 microseconds. */
#define MIN_LEAD_STEPS 135
#define MIN_ONE_SPACE_STEPS 18

static uint8_t steps_while(bool lit)
{
    DIV = 0;
    while (LIT() == lit) {
    }
    return DIV;
}

void main(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    LED(0);
    for (;;) {
        steps_while(false);
        if (steps_while(true) < MIN_LEAD_STEPS) {
            continue;
        }
        steps_while(false);
        for (uint8_t bit = 0; bit < 32; bit++) {
            steps_while(true);
            uint8_t value = steps_while(false) >= MIN_ONE_SPACE_STEPS ? 0x80 : 0;
            CARTRIDGE_RAM[bit >> 3] = CARTRIDGE_RAM[bit >> 3] >> 1 | value;
        }
    }
}
