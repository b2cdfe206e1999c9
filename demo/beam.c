#include "beam.h"

#include "hardware.h"

#define TIMER_AT_65536_HZ 0x06
#define SENSOR_ON 0xC0
#define LED_ON 0x01
#define SENSOR_DARK 0x02
#define CALLS 160
#define INK_BITS 3
#define INK_MASK (CARD_INKS - 1)

/* In ticks of the timer, which are 15 microseconds long. */
#define STEP_TICKS 8 /* between the lengths of two symbols */
#define GAP_TICKS 24
#define CALL_GAP_TICKS 40
#define CALL_GAP_SPREAD_MASK 0x1F /* a division would take longer than the gap */
#define ANSWER_TICKS 130

/* A pulse carries one symbol: an ink, or one of these. */
enum {
    SYMBOL_CALL = CARD_INKS,
    SYMBOL_REPLY,
    NO_SYMBOL = 0xFF,
};

void beam_init(void)
{
    TIMER_CONTROL = TIMER_AT_65536_HZ;
    INFRARED = SENSOR_ON;
}

static void send(uint8_t symbol)
{
    uint8_t ticks = (symbol + 1) * STEP_TICKS;
    for (TIMER = 0; TIMER < GAP_TICKS;) {
    }
    INFRARED = SENSOR_ON | LED_ON;
    for (TIMER = 0; TIMER < ticks;) {
    }
    INFRARED = SENSOR_ON;
}

static uint8_t receive(uint8_t patience_ticks)
{
    for (TIMER = 0; INFRARED & SENSOR_DARK;) {
        if (TIMER >= patience_ticks) {
            return NO_SYMBOL;
        }
    }
    for (TIMER = 0; !(INFRARED & SENSOR_DARK);) {
        if (TIMER >= ANSWER_TICKS) {
            return NO_SYMBOL;
        }
    }
    /* The sensor stays lit a little longer than the LED, so this rounds downwards by more. */
    uint8_t steps = (uint8_t)(TIMER + STEP_TICKS / 4) / STEP_TICKS;
    return steps - 1;
}

static void send_card(const uint8_t *card)
{
    uint8_t sum = 0;
    for (uint8_t cell = 0; cell < CARD_CELLS; cell++) {
        sum += card[cell];
        send(card[cell]);
    }
    send(sum & INK_MASK);
    send(sum >> INK_BITS & INK_MASK);
}

static bool receive_card(uint8_t *card)
{
    uint8_t sum = 0;
    for (uint8_t cell = 0; cell < CARD_CELLS; cell++) {
        uint8_t ink = receive(ANSWER_TICKS);
        if (ink >= CARD_INKS) {
            return false;
        }
        card[cell] = ink;
        sum += ink;
    }
    return receive(ANSWER_TICKS) == (sum & INK_MASK) &&
           receive(ANSWER_TICKS) == (sum >> INK_BITS & INK_MASK);
}

static bool answer_call(const uint8_t *ours, uint8_t *theirs)
{
    send(SYMBOL_REPLY);
    if (!receive_card(theirs)) {
        return false;
    }
    send_card(ours);
    return receive(ANSWER_TICKS) == SYMBOL_REPLY;
}

bool beam_listen(const uint8_t *ours, uint8_t *theirs)
{
    uint8_t symbol = receive(ANSWER_TICKS);
    /* We may have begun to listen in the middle of a call, and then the next one is whole. */
    if (symbol < SYMBOL_CALL) {
        symbol = receive(ANSWER_TICKS);
    }
    return symbol == SYMBOL_CALL && answer_call(ours, theirs);
}

bool beam_call(const uint8_t *ours, uint8_t *theirs)
{
    for (uint8_t call = 0; call < CALLS; call++) {
        send(SYMBOL_CALL);
        /* When both sides call, gaps of different lengths let one of them hear the other. */
        uint8_t symbol = receive(CALL_GAP_TICKS + (DIVIDER & CALL_GAP_SPREAD_MASK));
        if (symbol == SYMBOL_CALL && answer_call(ours, theirs)) {
            return true;
        }
        if (symbol == SYMBOL_REPLY) {
            send_card(ours);
            if (receive_card(theirs)) {
                send(SYMBOL_REPLY);
                return true;
            }
        }
    }
    return false;
}
