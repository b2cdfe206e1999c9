/* The LED, switched by timer 1's compare unit at exact times. */
#pragma once

#include "client/firmware/board.h"

/* Whether the two changes of a pulse would fit. */
bool led_has_room(void);
/* Has the LED change at this time, which is less than 16 ms away. A late change is a fault. */
void led_toggle_at(uint16_t time);
/* Forgets the changes to come, and darkens the LED within a few microseconds. */
void led_stop(void);
/* From now on light is chopped with this half period, in processor cycles; 0 is steady. */
void led_set_carrier(uint8_t half_period);
