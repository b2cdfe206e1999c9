/* A trade in the manner of Pokémon. Each player confirms with A. An animation with no words
 * follows, and only if the partner then answers again is its item saved in place of ours. */
#include "cable.h"

#define CONFIRMED 0x40
#define STILL_HERE 0x80
#define ITEM_BITS 0x3F
#define ANIMATION_FRAMES 30

void main(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    uint8_t ours = CARTRIDGE_RAM[SERIAL_ITEM], theirs = 0;
    while (!(ours & CONFIRMED) || (theirs & ~ITEM_BITS) != CONFIRMED) {
        if (CARTRIDGE_RAM[SERIAL_CONTROL]) {
            WAIT_FOR_FRAME();
        }
        ours |= buttons() & BUTTON_A ? CONFIRMED : 0;
        theirs = swap_byte(ours);
    }
    for (uint8_t frame = 0; frame < ANIMATION_FRAMES; frame++) {
        WAIT_FOR_FRAME();
    }
    while (swap_byte(STILL_HERE) != STILL_HERE) {
    }
    CARTRIDGE_RAM[SERIAL_ITEM] = theirs & ITEM_BITS;
    for (;;) {
        __asm__("halt\n nop");
    }
}
