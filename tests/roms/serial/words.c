/* Swaps bytes without end. The low half of each answers the last byte received, and the high half
 * holds the buttons. */
#include "cable.h"

#define ANSWER_BITS 0x0F
#define NOBODY 0xFF

static uint8_t answer_to(uint8_t byte)
{
    return (uint8_t)(byte + (byte >> 4) + 3) % ANSWER_BITS;
}

void main(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    uint8_t sent = 0, last_sent = 0;
    for (uint16_t words = 0;;) {
        uint8_t received = swap_byte(sent);
        if (received == NOBODY && words == 0) {
            continue;
        }
        if (words > 0 && (received & ANSWER_BITS) != answer_to(last_sent) &&
            CARTRIDGE_RAM[SERIAL_WRONG] < UINT8_MAX) {
            CARTRIDGE_RAM[SERIAL_WRONG]++;
        }
        words++;
        CARTRIDGE_RAM[SERIAL_WORDS_LOW] = (uint8_t)words;
        CARTRIDGE_RAM[SERIAL_WORDS_HIGH] = words >> 8;
        last_sent = sent;
        sent = (uint8_t)(buttons() << 4) | answer_to(received);
    }
}
