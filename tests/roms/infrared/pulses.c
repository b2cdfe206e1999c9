#include "pulses.h"

#define TIMER_ON_65536_HZ 0x06
#define BIT_LIGHT_TICKS 5
#define ZERO_GAP_TICKS 8
#define ONE_GAP_TICKS 26
#define BIT_THRESHOLD_TICKS 18
#define BIT_LIMIT_TICKS 60

void pulses_init(void)
{
    TAC = TIMER_ON_65536_HZ;
    LED(0);
}

void rest(uint8_t ticks)
{
    TIMA = 0;
    while (TIMA < ticks) {
    }
}

void flash(uint8_t ticks)
{
    LED(1);
    rest(ticks);
    LED(0);
}

bool await_light(uint8_t ticks)
{
    TIMA = 0;
    while (!LIT()) {
        if (TIMA >= ticks) {
            return false;
        }
    }
    return true;
}

bool await_dark(uint8_t ticks)
{
    TIMA = 0;
    while (LIT()) {
        if (TIMA >= ticks) {
            return false;
        }
    }
    return true;
}

uint8_t measure_flash(uint8_t ticks)
{
    return await_light(ticks) && await_dark(ANSWER_TICKS) ? TIMA : 0;
}

void send_byte(uint8_t byte)
{
    rest(TURN_TICKS);
    for (uint8_t bit = 0x80; bit; bit >>= 1) {
        flash(BIT_LIGHT_TICKS);
        rest(byte & bit ? ONE_GAP_TICKS : ZERO_GAP_TICKS);
    }
    flash(BIT_LIGHT_TICKS);
}

bool receive_byte(uint8_t *byte)
{
    uint8_t value = 0;
    if (!await_light(ANSWER_TICKS)) {
        return false;
    }
    for (uint8_t bit = 0x80; bit; bit >>= 1) {
        if (!await_dark(BIT_LIMIT_TICKS) || !await_light(BIT_LIMIT_TICKS)) {
            return false;
        }
        if (TIMA >= BIT_THRESHOLD_TICKS) {
            value |= bit;
        }
    }
    *byte = value;
    return await_dark(BIT_LIMIT_TICKS);
}
