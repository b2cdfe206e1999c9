/* The records that cross: who a player is and their party, or what a toy gives. */
#pragma once

#include "proto/protocols/mystery_gift/name.h"
#include "proto/signal/unit.h"

/* A record of either kind, in any layout. */
typedef struct {
    const irr_gift_layout_t *layout; /* NULL if there is no record */
    uint8_t bytes[IRR_GIFT_MAX_RECORD_BYTES];
} irr_gift_data_t;

/* Its layout is NULL unless a record of this kind can have this size. */
irr_gift_data_t irr_gift_data(irr_gift_record_t record, const uint8_t *bytes, size_t size);

/* Empty if there is no record. */
irr_gift_name_t irr_gift_player_name(const irr_gift_data_t *player);

/* Whether the exchange goes on to the parties. With a toy it ends after the player records. */
bool irr_gift_player_has_party(const irr_gift_data_t *player);

/* What a game weighs before it takes a gift, after a good link. */
typedef struct {
    uint16_t trainer_id;
    uint8_t gifts_today;
    bool has_gift_waiting;
    bool is_counted; /* towards the partner's gifts of the day; the Pikachu toy is not */
} irr_gift_history_t;

irr_gift_history_t irr_gift_history(const irr_gift_data_t *player);

/* A harmless record for the games of any language, for a pass that is only to hear the console's
 * own. */
const uint8_t *irr_gift_dummy_record(irr_gift_record_t record);
/* The record with which a Pokémon Pikachu 2 gives an item. */
irr_gift_data_t irr_gift_pikachu_record(const irr_gift_layout_t *layout, uint8_t item_index);

/* Returns NULL if a game can safely store the record, or else what is wrong with it. */
const char *irr_gift_check_record(irr_gift_record_t record, const irr_gift_data_t *data);

/* Returns false if the unit's data has the size of no record. `owner` may be empty. */
bool irr_gift_describe_record(irr_description_t *description, const irr_unit_t *unit,
                              const char *owner);
