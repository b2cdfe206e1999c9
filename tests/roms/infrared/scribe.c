/* Saves as a game does, over several frames: it fills its RAM with the next number, and rests. */
#include "hardware.h"

#define REST_FRAMES 70

void main(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    for (uint8_t number = CARTRIDGE_RAM[0] + 1;; number++) {
        for (uint16_t at = 0; at < RAM_BYTES; at++) {
            CARTRIDGE_RAM[at] = number;
        }
        for (uint8_t frame = 0; frame < REST_FRAMES; frame++) {
            WAIT_FOR_FRAME();
        }
    }
}
