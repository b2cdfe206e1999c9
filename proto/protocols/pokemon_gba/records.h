/* The records that the blocks of a trade hold. */
#pragma once

#include "proto/protocols/pokemon_gba/coding.h"
#include "proto/protocols/pokemon_gba/text.h"

#define IRR_GEN3_NAME_BYTES 8 /* of a player, with the end mark */
#define IRR_GEN3_PARTY_SLOTS 6

enum {
    IRR_GEN3_SAPPHIRE = 0x4001,
    IRR_GEN3_RUBY,
    IRR_GEN3_EMERALD,
    IRR_GEN3_FIRE_RED,
    IRR_GEN3_LEAF_GREEN,
};

#define IRR_GEN3_PLAYER_BYTES 60

typedef struct {
    bool has_marks; /* the text with which the block begins and ends */
    uint16_t version, language;
    uint32_t id, link_type;
    uint8_t gender;
    uint8_t name[IRR_GEN3_NAME_BYTES];
} irr_gen3_player_t;

irr_gen3_player_t irr_gen3_read_player(const uint8_t bytes[IRR_GEN3_PLAYER_BYTES]);

#define IRR_GEN3_POKEMON_BYTES 100
#define IRR_GEN3_MOVES 4
#define IRR_GEN3_NO_MAIL 0xFF

typedef struct {
    uint32_t personality, trainer_id;
    uint8_t nickname[10], trainer[7]; /* a name that fills its field has no end mark */
    uint8_t language, level, mail;
    uint16_t checksum;
    uint16_t species; /* 0 in an empty slot */
    uint16_t item, moves[IRR_GEN3_MOVES];
    bool is_egg;
    bool is_bad_egg; /* it is marked as one, or its checksum is wrong */
} irr_gen3_pokemon_t;

irr_gen3_pokemon_t irr_gen3_read_pokemon(const uint8_t bytes[IRR_GEN3_POKEMON_BYTES]);

/* Offsets in a trainer card. Only FireRed and LeafGreen send the icons. */
enum {
    IRR_GEN3_CARD_GENDER = 0,
    IRR_GEN3_CARD_STARS = 1,
    IRR_GEN3_CARD_NAME = 48,
    IRR_GEN3_CARD_ICONS = 84,
};

/* Offsets in a letter, of which the mail block has one for each slot of the party. */
enum {
    IRR_GEN3_LETTER_NAME = 18,
    IRR_GEN3_LETTER_SPECIES = 30,
    IRR_GEN3_LETTER_ITEM = 32, /* 0 if there is no letter */
    IRR_GEN3_LETTER_BYTES = 36,
};

#define IRR_GEN3_RIBBONS 11 /* the rest of their block is left over from the one before */
