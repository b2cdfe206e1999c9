/* What the two games make of a good link. Each may still refuse its gift, and does not say so in
 * its signal, so this works it out from the two player records. */
#pragma once

#include "proto/protocols/mystery_gift/records.h"
#include "proto/stand_in/stand_in.h"

/* The last gift that our game took. All zeros is none. */
typedef struct {
    uint16_t trainer_id;
    uint8_t gifts_today; /* including that one */
} irr_gift_last_t;

/* Tells our user who gets a gift, and updates `last`. Returns whether our game may have got one. */
bool irr_gift_tell_outcome(irr_port_t *port, const irr_gift_data_t *our_player,
                           const irr_gift_data_t *their_player, irr_gift_last_t *last);
