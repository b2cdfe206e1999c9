#include "proto/protocols/gb_kiss/gb_kiss.h"

#include "proto/protocols/gb_kiss/decoder.h"
#include "proto/protocols/gb_kiss/stand_in.h"

#include <string.h>

#define TITLE_OFFSET 0x134
#define TITLE_BYTES 16

/* Other cartridges have the same mappers and speak something else, so they are left to be told by
 * their first signal. */
static bool knows_game(const uint8_t *rom, size_t size)
{
    static const char *const titles[] = {"GBKISS MINIGAME", "NECTARIS GB"};
    for (size_t i = 0; i < IRR_COUNT(titles) && size >= TITLE_OFFSET + TITLE_BYTES; i++) {
        if (!memcmp(rom + TITLE_OFFSET, titles[i], strlen(titles[i]))) {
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
