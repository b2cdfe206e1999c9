/* Turns a console's commands into the units that people read, for the decoder and the referee. */
#pragma once

#include "proto/protocols/pokemon_gba/sender.h"
#include "proto/signal/unit.h"

/* Zeroed, it is at the start of a connection. */
typedef struct {
    irr_gen3_sender_t sender;
    uint16_t key; /* the last that it sent */
    uint8_t command[IRR_GEN3_COMMAND_BYTES];
} irr_gen3_narrator_t;

/* Takes any command. Returns whether that makes a unit, which then lacks only its times, side and
 * protocol, and points into the narrator. The parts of a block make one unit together, and a key
 * that is repeated makes none. */
bool irr_gen3_narrate(irr_gen3_narrator_t *narrator, const irr_gen3_command_t *command,
                      irr_unit_t *unit);
/* The unit for the end of the handshake. */
irr_unit_t irr_gen3_start_unit(void);
/* The unit for the moment at which every console has reached the deciding barrier. */
irr_unit_t irr_gen3_commit_unit(void);
