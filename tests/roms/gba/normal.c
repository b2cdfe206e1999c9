/* Swaps words in Normal mode, some in every frame. Each answers the last word received, and two of
 * its bits are the buttons A and B. The side with the clock waits until the other lowers SO. */
#include "tests/roms/gba/normal.h"
#include "tests/roms/gba/gba.h"

#define SIODATA32 (*(volatile uint32_t *)&IO(0x120))
#define SIODATA8 IO(0x12A)
#define SIO_IN_HIGH (1 << 2)
#define SIO_OUT_HIGH (1 << 3)
#define BUTTON_BITS (PAD_A | PAD_B)
#define WORDS_A_FRAME 16

static uint16_t control;

static uint32_t answer_to(uint32_t word)
{
    return (word * 0x9E3779B4 + 0x1234) & (control & SIO_NORMAL32 ? UINT32_MAX : UINT8_MAX);
}

static uint32_t swap_word(uint32_t word)
{
    if (control & SIO_NORMAL32) {
        SIODATA32 = word;
    } else {
        SIODATA8 = (uint16_t)word;
    }
    if (control & SIO_INTERNAL_CLOCK) {
        while (SIOCNT & SIO_IN_HIGH) {
        }
    } else {
        SIOCNT = control;
    }
    SIOCNT = control | SIO_OUT_HIGH | SIO_BUSY | SIO_IRQ;
    sleep_until(IRQ_SERIAL);
    return control & SIO_NORMAL32 ? SIODATA32 : (uint8_t)SIODATA8;
}

int main(void)
{
    control = recorded(NORMAL_CONTROL);
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    RCNT = 0;
    SIOCNT = control | SIO_OUT_HIGH;
    uint32_t sent = 0, last_sent = 0;
    for (uint16_t words = 1, wrong = 0;; words++) {
        uint32_t received = swap_word(sent);
        wrong += words > 1 && (received & ~BUTTON_BITS) != answer_to(last_sent);
        last_sent = sent;
        sent = answer_to(received) | (pad() & BUTTON_BITS);
        if (words % WORDS_A_FRAME == 0) {
            record(NORMAL_WORDS, words);
            record(NORMAL_WRONG, wrong);
            sleep_until(IRQ_VBLANK);
        }
    }
}
