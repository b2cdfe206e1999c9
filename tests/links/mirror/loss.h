/* Loses a player in the middle of a trade, and sees what both saves hold in the end. */
#pragma once

#include "tests/links/mirror/rig.h"

#define LOSS_PATIENCE_NS (2 * IRR_SECOND)
/* A line that never comes back loses what was on its way from the relay, which at 100 ms between
 * the players can be the buttons of so many video frames. */
#define LOSS_WINDOW_FRAMES 2

typedef enum {
    LOSS_BRIEF_CUT,  /* the line comes back at once */
    LOSS_LONG_STALL, /* it comes back after the partner's patience has run out */
    LOSS_QUITTING,
    LOSS_FOR_GOOD, /* the line never comes back, and the relay gives the seat up */
    LOSS_KINDS,
} loss_t;

typedef struct {
    bool (*has_traded)(const rig_seat_t *seat);
    int64_t span_ns;        /* that the trade needs to be saved, if the link goes on */
    uint64_t run_on_frames; /* a try ends this long after the loss, in the game's time */
} loss_game_t;

/* How often neither save had traded, one had, and both had. */
typedef struct {
    int by_traders[3];
} loss_tally_t;

/* Tries it in a copy of this process, so the rig stays as it is. The players are in the first two
 * seats, with LOSS_PATIENCE_NS. */
void loss_try(rig_t *rig, const loss_game_t *game, loss_t loss, int seat, loss_tally_t *tally);
