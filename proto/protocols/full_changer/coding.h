/* The Full Changer's light: a lead pulse, a pulse for each bit of the character's number, lowest
 * first, the same for its complement, and an end pulse. Only the time between rising edges counts.
 */
#pragma once

#include "proto/signal/train.h"

#define IRR_CHANGER_CHARACTERS 70
#define IRR_CHANGER_PULSES 18

/* Leaves the train's time where a repetition may begin. */
void irr_changer_encode(irr_train_t *train, uint8_t character);
