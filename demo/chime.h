/* Single notes, which fade by themselves. */
#pragma once

#include <stdint.h>

#define CHIME_NOTES 8

void chime_init(void);
/* The notes rise along a pentatonic scale, so that any of them sound well together. */
void chime_play(uint8_t note);
