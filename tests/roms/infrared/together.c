/* Both sides start at once. Each listens and calls by turns, for random times, until one of them
 * hears the other. The messages then cross as whole blocks. */
#include "exchange.h"

#define CALL_TICKS 90
#define REPLY_TICKS 50
#define TOLERANCE_TICKS 12
#define GOOD 0x5C

const char exchange_title[] = "TOGETHER";
const bool exchange_always_listens = false;

static uint16_t seed = 0;

/* Two consoles in perfect step differ in nothing but their messages. */
void exchange_init(const uint8_t *ours)
{
    for (uint8_t i = 0; i < MESSAGE_BYTES; i++) {
        seed = seed * 31 + ours[i];
    }
}

static uint8_t random_ticks(void)
{
    seed = seed * 25173 + 13849 + DIV;
    return 40 + (seed >> 9);
}

static bool hears(uint8_t within_ticks, uint8_t length_ticks)
{
    uint8_t ticks = measure_flash(within_ticks);
    return ticks > length_ticks - TOLERANCE_TICKS && ticks < length_ticks + TOLERANCE_TICKS;
}

static bool send_block(const uint8_t *block)
{
    uint8_t sum = 0, answer;
    for (uint8_t i = 0; i < MESSAGE_BYTES; i++) {
        send_byte(block[i]);
        sum += block[i];
    }
    send_byte(sum);
    return receive_byte(&answer) && answer == GOOD;
}

static bool receive_block(uint8_t *block)
{
    uint8_t sum = 0, their_sum;
    for (uint8_t i = 0; i < MESSAGE_BYTES; i++) {
        if (!receive_byte(&block[i])) {
            return false;
        }
        sum += block[i];
    }
    if (!receive_byte(&their_sum) || their_sum != sum) {
        return false;
    }
    send_byte(GOOD);
    return true;
}

bool exchange_try(bool calling, const uint8_t *ours, uint8_t *theirs)
{
    (void)calling;
    if (hears(random_ticks(), CALL_TICKS)) {
        rest(TURN_TICKS);
        flash(REPLY_TICKS);
        return receive_block(theirs) && send_block(ours);
    }
    flash(CALL_TICKS);
    return hears(3 * TURN_TICKS, REPLY_TICKS) && send_block(ours) && receive_block(theirs);
}
