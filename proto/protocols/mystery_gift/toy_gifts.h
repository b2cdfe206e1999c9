/* What the toys that use Mystery Gift's framing give. */
#pragma once

#include "proto/protocols/mystery_gift/region.h"

#define IRR_GIFT_MAX_WATTS 999
#define IRR_GIFT_MAX_POINTS 9999

/* The item that a Pokémon Pikachu 2 gives for a band of watts. */
typedef struct {
    int watts;          /* the least */
    uint8_t item_index; /* in the games' table of gifts */
    const char *name;
} irr_gift_prize_t;

/* By rising watts, ended by one without a name. */
extern const irr_gift_prize_t irr_gift_prizes[];

const irr_gift_prize_t *irr_gift_prize_for_watts(int watts);
/* NULL if the toy never gives it. */
const irr_gift_prize_t *irr_gift_prize_of_item(uint8_t item_index);

/* A Pocket Sakura's record begins with four decimal digits, which seem to be the points that it
 * sends. This is -1 if they are not digits. */
int irr_gift_sakura_points(const uint8_t *record);
void irr_gift_set_sakura_points(uint8_t *record, int points);
