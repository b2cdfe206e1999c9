/* The high scores that each game sends: five of the red table, best first, and five of the blue. */
#pragma once

#include "proto/signal/unit.h"

#define IRR_PINBALL_TABLE_SCORES 5

typedef struct {
    uint8_t points[6]; /* packed decimal, lowest pair of digits first */
    uint8_t initials[3];
    uint8_t id[4]; /* a random number that tells equal scores apart */
} irr_pinball_score_t;

typedef struct {
    irr_pinball_score_t red[IRR_PINBALL_TABLE_SCORES], blue[IRR_PINBALL_TABLE_SCORES];
} irr_pinball_scores_t;

_Static_assert(sizeof(irr_pinball_scores_t) == 130, "the struct is the block, byte for byte");

/* Returns NULL if a game could have sent these, or else what is wrong with them. */
const char *irr_pinball_check_scores(const irr_pinball_scores_t *scores);

/* Copies those of `theirs` that a game adds to the table `ours`, best first. Returns how many. */
int irr_pinball_new_scores(const irr_pinball_score_t *ours, const irr_pinball_score_t *theirs,
                           irr_pinball_score_t *added);

/* A score too low for the table `ours`, with as many 1 bits as such a score can have. */
irr_pinball_score_t irr_pinball_filler(const irr_pinball_score_t *ours);

/* For a unit whose data is an irr_pinball_scores_t. It takes any bytes. */
void irr_pinball_describe_scores(const irr_unit_t *unit, irr_description_t *description);
