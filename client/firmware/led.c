#include "client/firmware/led.h"

#include <util/delay.h>

#define MAX_CHANGES 32
#define SETUP_TICKS 5 /* from reading the timer to having the compare unit armed */

static volatile uint16_t times[MAX_CHANGES];
static volatile uint8_t head, tail; /* the unit is armed for times[tail] */
static volatile bool lit;

ALWAYS_INLINE void aim(uint16_t time)
{
    uint16_t soonest = TCNT1 + SETUP_TICKS;
    if ((int16_t)(time - soonest) < 0) {
        /* Otherwise the change would come only after the timer has wrapped, 33 ms later. */
        time = soonest;
        NOTE_FAULT(IRR_DONGLE_LATE_LED);
    }
    OCR1A = time;
}

ALWAYS_INLINE void arm(uint16_t time)
{
    aim(time);
    TIFR1 = _BV(OCF1A);
    TCCR1A = _BV(COM1A0);
    TIMSK1 |= _BV(OCIE1A);
}

/* Disconnects the compare unit from the pin, which it would toggle whenever the timer wraps. */
ALWAYS_INLINE void disarm(void)
{
    if (lit) {
        PORTB |= PIN_LED;
    } else {
        PORTB &= ~PIN_LED;
    }
    TCCR1A = 0;
    TIMSK1 &= ~_BV(OCIE1A);
}

ISR(TIMER1_COMPA_vect)
{
    uint8_t at = (uint8_t)(tail + 1) % MAX_CHANGES;
    tail = at;
    lit = !lit;
    if (at == head) {
        disarm();
    } else {
        aim(times[at]);
    }
}

bool led_has_room(void)
{
    return (uint8_t)(head - tail) % MAX_CHANGES < MAX_CHANGES - 2;
}

void led_toggle_at(uint16_t time)
{
    uint8_t at = head;
    times[at] = time;
    cli();
    head = (uint8_t)(at + 1) % MAX_CHANGES;
    if (at == tail) {
        arm(time);
    }
    sei();
}

void led_stop(void)
{
    cli();
    if (head != tail) {
        /* Set the compare value far ahead, then check whether the change had just happened. */
        OCR1A = TCNT1 - SETUP_TICKS;
        _delay_us(1);
        if (TIFR1 & _BV(OCF1A)) {
            lit = !lit;
        }
        head = tail;
        disarm();
    }
    if (lit) {
        /* The unit has a latch of its own, which has to stay in step with the pin. */
        head = (uint8_t)(tail + 1) % MAX_CHANGES;
        arm(TCNT1 + 2 * SETUP_TICKS);
    }
    sei();
}

void led_set_carrier(uint8_t half_period)
{
    if (half_period == 0) {
        TCCR2B = 0;
        TCCR2A = 0;
        PORTB &= ~PIN_CARRIER;
    } else {
        TCCR2A = _BV(COM2A0) | _BV(WGM21);
        TCCR2B = _BV(CS20);
        OCR2A = half_period - 1;
    }
}
