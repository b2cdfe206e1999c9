/* A dongle's two uses on a GBA link cable: being a Chip Gate, and reading a physical one. */
#pragma once

#include "client/bridges/gate_feeder.h"
#include "client/bridges/gate_player.h"
#include "proto/gate/reader.h"
#include "proto/dongle/host.h"

typedef struct {
    irr_dongle_t *dongle;
    gate_player_t player;
    uint16_t sent_chip;
    bool is_polled;
} serial_gate_t;

/* The dongle has started afresh, or may have missed a command. */
void serial_gate_restart(serial_gate_t *gate);
void serial_gate_event(serial_gate_t *gate, const irrelay_event_t *event);
void serial_gate_looped(serial_gate_t *gate, uint16_t chip);

typedef struct {
    irr_dongle_t *dongle;
    gate_feeder_t feeder;
    irr_gate_reader_t loops;
    size_t transfers;    /* since the start signal began */
    uint16_t kind, chip; /* as the room knows them */
    uint16_t last_chip;  /* of the last whole loop */
    unsigned false_starts;
} serial_reader_t;

/* The dongle has started afresh, or may have missed a command. */
void serial_reader_restart(serial_reader_t *reader);
/* Takes the words of a transfer, and asks for the next. */
void serial_reader_transferred(serial_reader_t *reader, uint16_t word, uint16_t reply);
/* The gate is out of reach, so its chip is out. */
void serial_reader_lose_gate(serial_reader_t *reader);
