/* The serial port: a shift register that our clock or the partner's drives.
 *
 * The hardware shifts bit by bit, so a game that gets ready in the middle of its partner's byte
 * receives parts of two bytes. Two consoles that run in step would do that on every try. Here
 * the bytes change places whole, at the time of their last bit.
 */
#pragma once

#include "client/consoles/portable/events.h"

typedef struct {
    uint8_t data, control; /* SB and SC */
    uint8_t unused[2];
} gb_serial_t;

void gb_serial_power_on(gb_t *gb);
/* Ends a byte on our own clock, or looks for one on the partner's. */
void gb_serial_step(gb_t *gb, int64_t time);

uint8_t gb_serial_read(const gb_t *gb, uint16_t address);
void gb_serial_write(gb_t *gb, uint16_t address, uint8_t value);
