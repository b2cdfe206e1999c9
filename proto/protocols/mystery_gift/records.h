/* The two records that each game sends: who the player is, and their party. */
#pragma once

#include "proto/signal/unit.h"

#define IRR_GIFT_PLAYER_BYTES 20
#define IRR_GIFT_PARTY_BYTES 38
#define IRR_GIFT_NAME_BYTES 11

/* Before each record its sender asks for the receiver's region. */
#define IRR_GIFT_ASK_REGION 0x96
#define IRR_GIFT_REGION_ENGLISH 0x90

typedef enum {
    IRR_GIFT_PLAYER,
    IRR_GIFT_PARTY,
    IRR_GIFT_RECORDS,
} irr_gift_record_t;

static inline size_t irr_gift_record_size(irr_gift_record_t record)
{
    return record == IRR_GIFT_PLAYER ? IRR_GIFT_PLAYER_BYTES : IRR_GIFT_PARTY_BYTES;
}

/* A name in UTF-8. */
typedef struct {
    char text[4 * IRR_GIFT_NAME_BYTES + 1];
} irr_gift_name_t;

irr_gift_name_t irr_gift_player_name(const uint8_t *player);

/* Whether the exchange goes on to the parties. With a toy it ends after the player records. */
bool irr_gift_player_has_party(const uint8_t *player);

/* What a game weighs before it takes a gift, after a good link. */
typedef struct {
    uint16_t trainer_id;
    uint8_t gifts_today;
    bool has_gift_waiting;
    bool is_counted; /* towards the partner's gifts of the day; the Pikachu toy is not */
} irr_gift_history_t;

irr_gift_history_t irr_gift_history(const uint8_t *player);

/* A harmless record, for a pass that is only to hear the console's own. */
const uint8_t *irr_gift_dummy_record(irr_gift_record_t record);

/* Returns NULL if a game can safely store the record, or else what is wrong with it. */
const char *irr_gift_check_record(irr_gift_record_t record, const uint8_t *bytes);

/* These take any bytes of the right length. `owner` may be empty. */
void irr_gift_describe_player(irr_description_t *description, const uint8_t *player);
void irr_gift_describe_party(irr_description_t *description, const uint8_t *party,
                             const char *owner);
