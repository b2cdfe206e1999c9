/* A Game Boy that has a reflex machine beside it, or a GBA that has a round machine, as a console
 * for the bridge's endpoint.
 *
 * The bridge tells the endpoint's port what the console's light and clock do, and moves steps from
 * irr_endpoint_steps() to the machine. The console's time may run slowly or stand still.
 */
#pragma once

#include "client/bridges/bridge.h"

typedef struct {
    bridge_t *bridge;
    /* Options */
    const char *protocol, *rom, *link;
    bool trust, slow_talk;
    double patience_s;
    /* Set by a bridge whose machine has IRR_STEP_CARRIER. */
    bool has_carrier;
    int64_t carrier_hz;
    bool has_cable; /* set by a bridge that has a round machine */

    bool uses_cable; /* the game's protocol is for the cable, and not for light */
    uint8_t header[IRRELAY_ROM_HEADER_BYTES];
    bool is_absent; /* the machine is out of reach */
} reflex_console_t;

/* Adds --protocol, --rom, --link and the like to the bridge's options. */
void reflex_console_configure(reflex_console_t *console, bridge_t *bridge);
/* Describes the console in the bridge. It is absent at first. `abilities` may hold
 * IRRELAY_CAN_PAUSE. Returns an exit status, having said what failed. */
int reflex_console_open(reflex_console_t *console, uint32_t abilities, int64_t reaction_ns);

/* The machine is out of reach: fails any exchange, with this sentence for both users. */
void reflex_console_lose(reflex_console_t *console, const char *why);
/* The machine has lost its steps, or may have. `generation` is that of its last CLEAR. */
void reflex_console_restart(reflex_console_t *console, uint8_t generation);
/* The same for a console that was out of reach, and may be anywhere in its game by now. Returns the
 * time from which the bridge's clock goes on. */
int64_t reflex_console_return(reflex_console_t *console, uint8_t generation);
