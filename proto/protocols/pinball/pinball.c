#include "proto/protocols/pinball/pinball.h"

#include "proto/protocols/pinball/decoder.h"
#include "proto/protocols/pinball/stand_in.h"

#include <string.h>

#define TITLE_OFFSET 0x134

/* The last letter is the language. The guard knows only the English game's initials. */
static bool knows_game(const uint8_t *rom, size_t size)
{
    static const char title[] = "POKEPINBALLVPHE";
    return size >= TITLE_OFFSET + strlen(title) &&
           memcmp(rom + TITLE_OFFSET, title, strlen(title)) == 0;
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
