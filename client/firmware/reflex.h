/* The reflex machine of proto/stand_in/step.h.
 *
 * Waits are judged by the sensor's timestamps, a little after the fact. Timed steps are taken up to
 * 2 ms early, and left to the compare unit. When light is due sooner after a wait than
 * the processor can manage, that edge and all after it slip by the same amount.
 */
#pragma once

#include "client/firmware/board.h"

/* Drops all steps, darkens the LED and takes steps again. */
void reflex_clear(uint8_t generation);
/* The same for a new host, which takes the sensor to be dark. */
void reflex_reset(ticks_t now);
/* Halts and reports a failure, as when a wait times out. */
void reflex_fail(void);
bool reflex_is_halted(void);
/* Steps have joined the queue. */
void reflex_notice_steps(void);

/* Takes the sensor's edges and the steps up to `now`, reporting as it goes. It returns after a few
 * edges, so that the serial line is served too. Returns how far it got. */
ticks_t reflex_run(ticks_t now);
