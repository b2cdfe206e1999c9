#include "client/firmware/sensor.h"

#define MAX_EDGES 32
#define RISING _BV(ICES1)

static volatile uint16_t times[MAX_EDGES];
static volatile uint8_t directions[MAX_EDGES]; /* RISING or 0 */
static volatile uint8_t head, tail;
static uint8_t into_darkness; /* a direction */

ALWAYS_INLINE void store(uint16_t time, uint8_t direction)
{
    uint8_t at = head;
    uint8_t next = (uint8_t)(at + 1) % MAX_EDGES;
    if (next == tail) {
        /* Replace the newest edge, so that the last level is right. */
        NOTE_FAULT(IRR_DONGLE_LOST_EDGES);
        at = (uint8_t)(at - 1) % MAX_EDGES;
    } else {
        head = next;
    }
    times[at] = time;
    directions[at] = direction;
}

ALWAYS_INLINE uint8_t last_direction(void)
{
    return PINB & PIN_SENSOR ? RISING : 0;
}

/* The unit catches edges in one direction, and changing that can set its flag. */
ALWAYS_INLINE void turn_around(void)
{
    TCCR1B ^= RISING;
    TIFR1 = _BV(ICF1);
}

ISR(TIMER1_CAPT_vect)
{
    uint16_t time = ICR1;
    uint8_t direction = TCCR1B & RISING;
    for (;;) {
        turn_around();
        store(time, direction);
        if (last_direction() == direction || TIFR1 & _BV(ICF1)) {
            return;
        }
        /* The pin changed back before the unit was watching for that. */
        NOTE_FAULT(IRR_DONGLE_SHORT_PULSE);
        time = TCNT1;
        direction ^= RISING;
    }
}

void sensor_start(bool active_low)
{
    cli();
    into_darkness = active_low ? RISING : 0;
    head = tail = 0;
    uint8_t direction = last_direction();
    TCCR1B = (TCCR1B & ~RISING) | direction;
    turn_around();
    store(TCNT1, direction);
    TIMSK1 |= _BV(ICIE1);
    sei();
}

void sensor_stop(void)
{
    cli();
    TIMSK1 &= ~_BV(ICIE1);
    head = tail = 0;
    sei();
}

bool sensor_take(uint16_t now, uint16_t *time, bool *on)
{
    uint8_t at = tail;
    if (at == head) {
        return false;
    }
    *time = times[at];
    if ((int16_t)(now - *time) < 0) {
        return false;
    }
    *on = directions[at] != into_darkness;
    tail = (uint8_t)(at + 1) % MAX_EDGES;
    return true;
}
