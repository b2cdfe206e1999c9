/* Pulses and bytes of light. A tick is 15 microseconds, or half that at double speed. */
#pragma once

#include "hardware.h"

/* As in real games, an answer is due within a few milliseconds. */
#define ANSWER_TICKS 200
/* Time for the other side to turn from sending to listening. */
#define TURN_TICKS 20

void pulses_init(void);
void rest(uint8_t ticks);
void flash(uint8_t ticks);
/* These return false if the time ran out first. */
bool await_light(uint8_t ticks);
bool await_dark(uint8_t ticks);
/* The length of the next pulse, or 0 if none comes in time. */
uint8_t measure_flash(uint8_t ticks);

/* Nine pulses: the eight distances between them are the bits. */
void send_byte(uint8_t byte);
bool receive_byte(uint8_t *byte);
