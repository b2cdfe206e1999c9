/* A console's port, wired to the rollback engine. */
#pragma once

#include "proto/console/port.h"

/* Connects the two, and tells the engine what the console presents already. */
void irr_rollback_wire(irrelay_port_t *port, irrelay_rollback_t *engine,
                       const irrelay_rollback_config_t *config);
