/* The things at the far end of a link cable, bit by bit. They share no code with the firmware
 * or with proto/. */
#pragma once

#include "tests/dongle/nano.h"
#include "tests/roms/pokemon_gba/club.h"

#define CABLE_MAX_CHIPS 64

typedef struct {
    int place, bit;
    int64_t start_ns;
    uint16_t word;
    unsigned errors; /* missing stop bits */
} cable_word_t;

/* A GBA whose game sends the start signal until a gate answers, and then follows its loop. */
typedef struct {
    far_end_t end;
    uint16_t kind;   /* that the game wants */
    int64_t rest_ns; /* between transfers */

    unsigned loops, broken_loops;
    uint16_t chips[CABLE_MAX_CHIPS]; /* each that came after an empty slot */
    size_t chip_count;
    uint16_t slot;
    unsigned swaps; /* from one chip straight to another */

    int place, transfer_place, index;
    int64_t due_ns;
    cable_word_t word;
    uint16_t replies[9];
} cable_gba_t;

void cable_gba_init(cable_gba_t *gba, uint16_t kind, int64_t now_ns);

/* A physical gate, which has to load each word before the transfer that carries it. */
typedef struct {
    far_end_t end;
    uint16_t kind, chip;
    unsigned loops;

    int place, stage;
    int64_t due_ns;
    cable_word_t word;
    uint16_t heard, loaded;
    uint8_t counter;
} cable_gate_t;

void cable_gate_init(cable_gate_t *gate, uint16_t kind);

/* A GBA whose game visits the Cable Club. Like a real one, it is the parent if its SI is low while
 * the cable is at rest. */
typedef struct {
    cable_gba_t port; /* of which only the transfers are used */
    club_t club;
    int place;
    bool is_parent, starts;
    uint16_t loaded, heard;
    int64_t frame_ns;  /* of the next vertical blank */
    int64_t loaded_ns; /* by when a child's game has its next word ready */
} cable_club_t;

void cable_club_init(cable_club_t *gba, const club_records_t *records, int64_t now_ns);
