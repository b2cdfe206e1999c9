/* The test ROM's game as a console that needs no emulator, and the records that it trades. */
#pragma once

#include "tests/roms/pokemon_gba/club.h"
#include "tests/support/signals.h"

#define GEN3_CAPTURE "protocols/pokemon_gba/gen3-trade.edges"

typedef struct {
    club_t club;
    int64_t now_ns, frame_ns; /* the time, and that of the next vertical blank */
    int64_t start_ns;         /* of a parent's next transfer, or IRR_NEVER */
    int64_t asked_ns;         /* when a child last looked for one */
} gen3_model_t;

/* What the real game at this position sent in the capture, before the trade. */
const club_records_t *gen3_records(int position);
/* Changes a halfword of a Pokémon's scrambled data, and mends its checksum. Part 0 holds the
 * species and the item, and part 1 the moves. */
void gen3_set_scrambled(uint8_t *pokemon, int part, int halfword, uint16_t value);

void gen3_model_init(gen3_model_t *model, const club_records_t *records);
/* Its header is that of a FireRed, unless it has none. */
irrelay_console_t gen3_model_console(gen3_model_t *model, bool can_pause, bool has_header);
/* If the game is done or on its error screen, prints how it ended and returns true. */
bool gen3_tell_outcome(const club_t *club);
/* Joins two games by a plain cable until both are done, and returns its frames. */
irr_capture_t gen3_play_on_cable(club_t *parent, club_t *child);
