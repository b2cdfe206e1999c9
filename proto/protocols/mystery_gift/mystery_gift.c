#include "proto/protocols/mystery_gift/mystery_gift.h"

#include "proto/protocols/gb_title.h"
#include "proto/protocols/mystery_gift/decoder.h"
#include "proto/protocols/mystery_gift/region.h"
#include "proto/protocols/mystery_gift/stand_in.h"

#define LANGUAGE_OFFSET 0x142
#define HEADER_END 0x150

static bool knows_game(const uint8_t *rom, size_t size)
{
    static const char *const titles[] = {"PM_CRYSTAL", "POKEMON_GLD", "POKEMON_SLV"};
    for (size_t i = 0; i < IRR_COUNT(titles) && size >= HEADER_END; i++) {
        if (irr_gb_title_begins_with(rom, size, titles[i])) {
            return true;
        }
    }
    return false;
}

static uint8_t region_of_game(const uint8_t *rom)
{
    return irr_gift_region_of_letter((char)rom[LANGUAGE_OFFSET]);
}

const irr_protocol_t irr_mystery_gift = {
    .name = "mystery-gift",
    .title = "Mystery Gift",
    .decoder = &irr_gift_decoder,
    .stand_in = &irr_gift_stand_in,
    .needs_guard = true,
    .knows_game = knows_game,
    .region_of_game = region_of_game,
};
