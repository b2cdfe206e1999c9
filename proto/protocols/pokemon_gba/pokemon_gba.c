#include "proto/protocols/pokemon_gba/pokemon_gba.h"

#include "proto/protocols/pokemon_gba/coding.h"
#include "proto/protocols/pokemon_gba/decoder.h"
#include "proto/protocols/pokemon_gba/stand_in.h"

#include <string.h>

#define GAME_CODE_OFFSET 0xAC
#define GAME_LETTERS 3 /* the code's fourth letter is the language */
#define GBA_MARK_OFFSET 0xB2
#define GBA_MARK 0x96

static bool knows_game(const uint8_t *rom, size_t size)
{
    static const char *const codes[] = {"AXV", "AXP", "BPE", "BPR", "BPG"};
    bool is_gba = size > GBA_MARK_OFFSET && rom[GBA_MARK_OFFSET] == GBA_MARK;
    for (size_t i = 0; is_gba && i < IRR_COUNT(codes); i++) {
        if (memcmp(rom + GAME_CODE_OFFSET, codes[i], GAME_LETTERS) == 0) {
            return true;
        }
    }
    return false;
}

const irr_protocol_t irr_pokemon_gba = {
    .name = "pokemon-gba",
    .title = "the Pokemon Cable Club",
    .medium = IRR_MEDIUM_CABLE,
    .decoder = &irr_gen3_decoder,
    .stand_in = &irr_gen3_stand_in,
    .needs_guard = true,
    .was_released_unguarded = true,
    .knows_game = knows_game,
    .opening_word = IRR_GEN3_HANDSHAKE,
};
