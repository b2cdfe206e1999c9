/* What the decoder's units mean, in words. */
#pragma once

#include "proto/signal/unit.h"

void irr_gift_describe_hello(const irr_unit_t *unit, irr_description_t *description);
void irr_gift_describe_reply(const irr_unit_t *unit, irr_description_t *description);
void irr_gift_describe_status(const irr_unit_t *unit, irr_description_t *description);
/* For a block that answers the question for the region. */
void irr_gift_describe_answer(const irr_unit_t *unit, irr_description_t *description);
/* The unit's context is the name in the player record that its side sent last, or NULL. */
void irr_gift_describe_block(const irr_unit_t *unit, irr_description_t *description);

/* The failure that a receiver's status byte reports; NULL if it reports none. */
const char *irr_gift_status_error(uint8_t status);
