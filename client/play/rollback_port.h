/* A console's port, plugged into the rollback engine. */
#pragma once

#include "client/consoles/console.h"

/* Light reaches a sensor that interrupts this much later. It asks about the scanline to come, and
 * two consoles that both waited for each other's future would never get there. */
#define ROLLBACK_RISE_DELAY_NS (CONSOLE_POLL_NS + 1)

/* Sets what the engine needs to know of the console: its time, state's size and sensor. */
void rollback_describe(const console_t *console, irrelay_rollback_config_t *config);
/* Connects the two, and tells the engine what the console presents already. */
void rollback_plug(console_t *console, irrelay_rollback_t *engine,
                   const irrelay_rollback_config_t *config);
