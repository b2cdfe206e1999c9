#include "proto/protocols/pokemon_gba/records.h"

#include <string.h>

enum {
    FLAG_BAD_EGG = 1,
    FLAG_EGG = 4
};

/* A Pokémon's scrambled data has four parts. */
enum {
    PART_GROWTH,
    PART_MOVES,
    PARTS = 4
};
#define PART_BYTES 12
#define PART_ORDERS 24
#define SCRAMBLED_OFFSET 32

irr_gen3_player_t irr_gen3_read_player(const uint8_t bytes[IRR_GEN3_PLAYER_BYTES])
{
    static const char mark[] = "GameFreak inc.";
    irr_gen3_player_t player = {
        .has_marks = !memcmp(bytes, mark, sizeof mark) && !memcmp(bytes + 44, mark, sizeof mark),
        .version = irr_gen3_u16(bytes + 16),
        .id = irr_gen3_u32(bytes + 20),
        .gender = bytes[35],
        .link_type = irr_gen3_u32(bytes + 36),
        .language = irr_gen3_u16(bytes + 42),
    };
    memcpy(player.name, bytes + 24, sizeof player.name);
    return player;
}

/* The personality picks one of the orders of the parts, counted in ascending order. */
static size_t offset_of_part(uint32_t personality, unsigned part)
{
    unsigned order = personality % PART_ORDERS, orders_per_choice = PART_ORDERS;
    size_t place = 0;
    /* `part` becomes its rank among the parts that have not been placed yet. */
    for (unsigned left = PARTS; left > 1; left--, place++) {
        orders_per_choice /= left;
        unsigned chosen = order / orders_per_choice;
        order %= orders_per_choice;
        if (chosen == part) {
            break;
        }
        part -= chosen < part;
    }
    return place * PART_BYTES;
}

irr_gen3_pokemon_t irr_gen3_read_pokemon(const uint8_t bytes[IRR_GEN3_POKEMON_BYTES])
{
    irr_gen3_pokemon_t pokemon = {
        .personality = irr_gen3_u32(bytes),
        .trainer_id = irr_gen3_u32(bytes + 4),
        .language = bytes[18],
        .is_egg = bytes[19] & FLAG_EGG,
        .checksum = irr_gen3_u16(bytes + 28),
        .level = bytes[84],
        .mail = bytes[85],
    };
    memcpy(pokemon.nickname, bytes + 8, sizeof pokemon.nickname);
    memcpy(pokemon.trainer, bytes + 20, sizeof pokemon.trainer);

    uint8_t plain[PARTS * PART_BYTES];
    for (size_t i = 0; i < sizeof plain; i++) {
        plain[i] = bytes[SCRAMBLED_OFFSET + i] ^ bytes[i % 4] ^ bytes[4 + i % 4];
    }
    uint16_t sum = 0;
    for (size_t i = 0; i < sizeof plain; i += 2) {
        sum += irr_gen3_u16(plain + i);
    }
    pokemon.is_bad_egg = bytes[19] & FLAG_BAD_EGG || sum != pokemon.checksum;

    const uint8_t *growth = plain + offset_of_part(pokemon.personality, PART_GROWTH);
    const uint8_t *moves = plain + offset_of_part(pokemon.personality, PART_MOVES);
    pokemon.species = irr_gen3_u16(growth);
    pokemon.item = irr_gen3_u16(growth + 2);
    for (size_t i = 0; i < IRR_GEN3_MOVES; i++) {
        pokemon.moves[i] = irr_gen3_u16(moves + 2 * i);
    }
    return pokemon;
}
