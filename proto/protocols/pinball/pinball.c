#include "proto/protocols/pinball/pinball.h"

#include "proto/protocols/gb_title.h"
#include "proto/protocols/pinball/decoder.h"
#include "proto/protocols/pinball/stand_in.h"

/* The last letter is the language. The guard knows only the English game's initials. */
static bool knows_game(const uint8_t *rom, size_t size)
{
    return irr_gb_title_begins_with(rom, size, "POKEPINBALLVPHE");
}

const irr_protocol_t irr_pinball = {
    .name = "pinball",
    .title = "Pinball",
    .decoder = &irr_pinball_decoder,
    .stand_in = &irr_pinball_stand_in,
    .needs_guard = true,
    .was_released_unguarded = true,
    .is_never_detected = true,
    .knows_game = knows_game,
};
