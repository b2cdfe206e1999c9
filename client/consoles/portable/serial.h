/* The serial port: a shift register that our clock or the partner's drives. */
#pragma once

#include "client/consoles/portable/events.h"

typedef struct {
    uint8_t data, control; /* SB and SC */
    uint8_t bits_shifted;
    uint8_t unused;
} gb_serial_t;

void gb_serial_power_on(gb_t *gb);
/* One pulse of our own clock. */
void gb_serial_clock_out(gb_t *gb, int64_t time);
/* One pulse of the partner's clock: takes the partner's bit and returns ours. */
bool gb_serial_clock_in(gb_t *gb, bool bit);

uint8_t gb_serial_read(const gb_t *gb, uint16_t address);
void gb_serial_write(gb_t *gb, uint16_t address, uint8_t value);
