/* A Pokémon Pikachu 2 or a Pocket Sakura that sits in a room. It runs in place of a stand-in, and
 * has no console: it sends its record to the stand-in beside the distant game. */
#pragma once

#include "proto/protocols/mystery_gift/records.h"
#include "proto/stand_in/stand_in.h"

typedef struct {
    irr_port_t *port;
    uint8_t game_region;
    bool gets_done;         /* the other stand-in will say when its console has finished */
    uint8_t item_index;     /* of a Pikachu */
    irr_gift_data_t record; /* as sent; a Pikachu's is made once the game's language is known */
    bool is_offering, is_committed;
    irr_gift_data_t game; /* its player record, once it has come */
} irr_gift_toy_t;

/* Its state is an irr_gift_toy_t. */
extern const irr_stand_in_class_t irr_gift_toy;

/* Each of these begins an exchange, which waits a minute for the game. */
void irr_gift_toy_offer_item(irr_gift_toy_t *toy, uint8_t item_index);
void irr_gift_toy_offer_points(irr_gift_toy_t *toy, const irr_gift_data_t *record);
