/* `irrelay gate` as a feeder in one or more rooms: it sends chips, and says what became of them. */
#pragma once

#include "client/join/join.h"
#include "proto/gate/feeder.h"
#include "proto/gate/names.h"

#define GATE_MAX_ROOMS 8

typedef struct {
    irrelay_client_t *client; /* NULL once it has closed */
    char label[16];           /* "" or "room 2: " */
    irr_feeder_t feeder;
    uint8_t unread[IRR_FEEDER_MAX_WAITING]; /* by serial: the seats that have yet to read it */
} gate_room_t;

typedef struct {
    join_t join;
    irr_chip_names_t names;
    gate_room_t rooms[GATE_MAX_ROOMS];
    size_t count;
    uint8_t seats; /* that chips are for; 0 for all */
    uint16_t kind; /* that --gate gives; 0 for none */
    bool failed;   /* a chip was refused or lost, or a room closed */
} gate_rooms_t;

/* Joins one more room. Returns an exit status, having said what failed. */
int gate_rooms_join(gate_rooms_t *gate, const char *url, bool labelled);
/* Leaves them all. Returns the command's exit status. */
int gate_rooms_leave(gate_rooms_t *gate);

/* Queues a TAP, HOLD or RELEASE for every room. Ask gate_rooms_have_space() first. */
void gate_rooms_feed(gate_rooms_t *gate, irr_gate_type_t type, uint16_t chip);
bool gate_rooms_have_space(const gate_rooms_t *gate);
void gate_rooms_set_kind(gate_rooms_t *gate, uint16_t kind);

/* Does the rooms' work, sleeping for a tenth of a second at most. Returns whether `descriptor`,
 * which may be -1, can be read. */
bool gate_rooms_poll(gate_rooms_t *gate, int descriptor);
bool gate_rooms_are_open(const gate_rooms_t *gate);
/* How many chips the relays have yet to take or, with `until_read`, the games to read. */
unsigned gate_rooms_pending(const gate_rooms_t *gate, bool until_read);
