#include "proto/protocols/gb_kiss/gb_kiss.h"

#include "proto/protocols/gb_kiss/decoder.h"
#include "proto/protocols/gb_kiss/stand_in.h"
#include "proto/protocols/gb_title.h"

/* Other cartridges have the same mappers and speak something else, so they are left to be told by
 * their first signal. */
static bool knows_game(const uint8_t *rom, size_t size)
{
    static const char *const titles[] = {"GBKISS MINIGAME", "NECTARIS GB"};
    for (size_t i = 0; i < IRR_COUNT(titles); i++) {
        if (irr_gb_title_begins_with(rom, size, titles[i])) {
            return true;
        }
    }
    return false;
}

const irr_protocol_t irr_gb_kiss = {
    .name = "gb-kiss",
    .title = "GB KISS",
    .decoder = &irr_kiss_decoder,
    .stand_in = &irr_kiss_stand_in,
    .needs_guard = true,
    .knows_game = knows_game,
};
