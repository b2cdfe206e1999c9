/* The Arduino Nano: its pins, its clock, and what all parts of the firmware share. */
#pragma once

#include "proto/dongle/serial.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

/* Port B */
#define PIN_SENSOR _BV(0)  /* D8, timer 1's capture input */
#define PIN_LED _BV(1)     /* D9, timer 1's output A: the LED's anode */
#define PIN_CARRIER _BV(3) /* D11, timer 2's output A: the LED's cathode */
#define PIN_LAMP _BV(5)    /* D13, the board's own lamp */

/* Port D. These are only ever pulled low, so that the cable's side can run at 3.3 V. */
#define PIN_SD _BV(2) /* D2, which is also INT0 */
#define PIN_SC _BV(3) /* D3 */
#define PIN_SI _BV(4) /* D4 */
#define PIN_SO _BV(5) /* D5 */

#define ALWAYS_INLINE static inline __attribute__((always_inline))
/* For what a busy loop calls only now and then: the loop need not save its registers. */
#define NEVER_INLINE static __attribute__((noinline))
#define MICROSECONDS(count) ((count) * (IRR_DONGLE_TICKS_PER_MS / 1000L))

/* Time wraps after 35 minutes, so compare with is_before(). */
typedef uint32_t ticks_t;

ALWAYS_INLINE bool is_before(ticks_t a, ticks_t b)
{
    return (int32_t)(a - b) < 0;
}

/* Timer 1. Its two halves pass through a register that the interrupts use too. */
ALWAYS_INLINE uint16_t timer_now(void)
{
    cli();
    uint16_t now = TCNT1;
    sei();
    return now;
}

/* The faults to report next are kept in an I/O register, where setting one is atomic. */
#define FAULTS GPIOR0
#define NOTE_FAULT(fault) (FAULTS |= (fault))
