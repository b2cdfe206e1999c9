/* What each of the three programs does in its own way: two consoles swap a message. */
#pragma once

#include "pulses.h"

extern const char exchange_title[];
/* Whether it listens for a caller even when A has not been pressed. */
extern const bool exchange_always_listens;

void exchange_init(const uint8_t *ours);
/* One try, of a few milliseconds if nobody is there. `calling` once A has been pressed. */
bool exchange_try(bool calling, const uint8_t *ours, uint8_t *theirs);
