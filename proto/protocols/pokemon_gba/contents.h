/* The guard's rules for what a block holds. The games use these numbers to index tables, print
 * these names, and copy all of it into the save, without looking. */
#pragma once

#include "proto/protocols/pokemon_gba/sender.h"
#include "proto/stand_in/stand_in.h"

/* Checks the block that `sender` has just completed, for a game of `receiver_version`, which is 0
 * if that is not known. A choice depends on the ones before it, and is left to the caller. */
bool irr_gen3_check_contents(const irr_gen3_sender_t *sender, uint16_t receiver_version,
                             irr_refusal_t *refusal);
/* Whether the guard has rules for this link type. */
bool irr_gen3_check_link_type(uint32_t link_type, irr_refusal_t *refusal);
