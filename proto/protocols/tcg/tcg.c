#include "proto/protocols/tcg/tcg.h"

#include "proto/protocols/gb_title.h"
#include "proto/protocols/tcg/decoder.h"
#include "proto/protocols/tcg/stand_in.h"

static bool knows_game(const uint8_t *rom, size_t size)
{
    static const char title[] = "POKECARD";
    return irr_gb_title_begins_with(rom, size, title) && !rom[IRR_GB_TITLE_OFFSET + strlen(title)];
}

const irr_protocol_t irr_tcg = {
    .name = "tcg",
    .title = "the Trading Card Game",
    .decoder = &irr_tcg_decoder,
    .stand_in = &irr_tcg_stand_in,
    .needs_guard = true,
    .knows_game = knows_game,
};
