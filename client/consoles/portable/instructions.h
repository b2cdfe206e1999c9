/* The processor's instructions, exact to the machine cycle. */
#pragma once

#include "client/consoles/portable/events.h"

/* Executes one instruction, and then more until the time is `pause_at`. */
void gb_execute_instructions(gb_t *gb);
