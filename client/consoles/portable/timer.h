/* The divider and the timer. Neither is counted step by step: both are worked out from the time.
 *
 * The divider counts clocks, four to a machine cycle, and DIV shows its second byte. The timer,
 * the sound and the serial port each take a step when one of its bits falls.
 */
#pragma once

#include "client/consoles/portable/events.h"

typedef struct {
    int64_t divider_zero_at; /* the divider was 0 at this time, or stays 0 until then */
    int64_t counted_at;      /* `counter` is right for this time */
    int64_t reloaded_at;
    uint8_t counter, modulo, control; /* TIMA, TMA and TAC */
    uint8_t unused[5];
} gb_timer_t;

void gb_timer_power_on(gb_t *gb);
/* The first time after `time` at which the divider is a multiple of `period_clocks`. */
int64_t gb_timer_next_multiple(const gb_t *gb, int64_t time, int64_t period_clocks);
void gb_timer_reset_divider(gb_t *gb);
/* Holds a divider that has just been reset at 0 until `time`. */
void gb_timer_start_divider_at(gb_t *gb, int64_t time);

void gb_timer_overflow(gb_t *gb, int64_t time);
void gb_timer_reload(gb_t *gb, int64_t time);

uint8_t gb_timer_read(gb_t *gb, uint16_t address);
void gb_timer_write(gb_t *gb, uint16_t address, uint8_t value);
