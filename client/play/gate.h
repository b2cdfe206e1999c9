/* The room's Battle Chip Gate, plugged into a GBA. Changes of the slot enter the console as input,
 * one in a frame, so a replay repeats them. A chip counts as read only once that is committed. */
#pragma once

#include "client/play/game_files.h"
#include "client/play/notice.h"
#include "proto/gate/player.h"

typedef struct {
    const char *kind, *feeders;
    int64_t per_minute;
} gate_options_t;

/* Zeroed, it is not there, and the functions below do nothing. */
typedef struct {
    bool is_present;
    bool is_forced;         /* by --gate */
    uint16_t plugged;       /* the kind that the console has now */
    uint32_t earlier_chips; /* that were read before the console was last switched on */
    notice_t *notice;
    irr_gate_player_t player;
} gate_t;

/* Returns an exit status, having said what failed. A Game Boy gets no gate. */
int gate_open(gate_t *gate, const gate_options_t *options, const game_files_t *game,
              const irr_profile_t *profile, notice_t *notice);
void gate_event(gate_t *gate, irrelay_client_t *client, const irrelay_event_t *event);
/* The console has been switched on afresh. */
void gate_restart(gate_t *gate);
/* A link has ended, and has taken back the input that it had not committed. */
void gate_repeat(gate_t *gate);
/* The bits of the next frame's input above CONSOLE_KEY_BITS, in place. */
uint64_t gate_input(gate_t *gate, bool shares_cable);
/* Takes the console's state at the end of a committed frame. */
void gate_commit(gate_t *gate, const void *state);
