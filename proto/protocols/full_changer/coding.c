#include "proto/protocols/full_changer/coding.h"

/* A sensor stays lit for about 20 µs longer, and the game has to see darkness within a 0. */
#define LIGHT_NS (10 * IRR_US)
#define LEAD_NS (108 * IRR_US)
#define ZERO_NS (42 * IRR_US)
#define ONE_NS (68 * IRR_US) /* the middle of what the game accepts */
#define PAUSE_NS (50 * IRR_MS)

void irr_changer_encode(irr_train_t *train, uint8_t character)
{
    unsigned bits = character | (uint8_t)~character << 8;
    irr_train_pulse(train, LEAD_NS / 2, LEAD_NS);
    for (int bit = 0; bit < IRR_CHANGER_PULSES - 2; bit++) {
        irr_train_pulse(train, LIGHT_NS, bits >> bit & 1 ? ONE_NS : ZERO_NS);
    }
    irr_train_pulse(train, LEAD_NS / 2, PAUSE_NS);
}
