/* The sensor's edges, timed by timer 1's capture unit. */
#pragma once

#include "client/firmware/board.h"

void sensor_start(bool active_low);
void sensor_stop(void);
/* Takes the oldest edge, unless it is later than `now`. After a lost edge a level can repeat. */
bool sensor_take(uint16_t now, uint16_t *time, bool *on);
