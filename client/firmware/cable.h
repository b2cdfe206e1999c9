/* Runs the round machine of proto/stand_in/rounds.h on the link cable. */
#pragma once

#include "client/firmware/board.h"

/* Takes the machine off the cable. */
void cable_unplug(void);
/* The same for a CLEAR. Its report marks where the transfers of the new generation begin. */
void cable_clear(ticks_t now, uint8_t generation);
/* Carries out all the steps in the queue. */
void cable_take_steps(ticks_t now);
/* Makes a transfer if one is due, and reports any that has been made. */
void cable_run(ticks_t now);
