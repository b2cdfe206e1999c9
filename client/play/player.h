/* What irrelay-play offers to its links: the console, its pace, and the way to the user. */
#pragma once

#include "client/consoles/console.h"
#include "proto/protocols/protocol.h"

typedef struct {
    console_t *console;
    irrelay_client_t *client; /* NULL without a room */
    const uint8_t *rom;
    size_t rom_size;
    const irr_protocol_t *protocol; /* that the game is known to speak, or NULL */
    const irr_profile_t *profile;   /* --profile */
    bool no_pause, trust;           /* the options of those names */
    bool paused;                    /* by the user */
    bool done;                      /* --frames is reached: run no further */
    int64_t patience_ns;            /* --patience: how long a partner may keep the game waiting */
    uint64_t frames;                /* committed since power-on */
    uint64_t rollbacks;             /* links count their rewinds here */
} player_t;

/* ---- Running for good ---- */

/* Runs the console until its time is `until_ns`, player_stop() is called or the player is `done`.
 * Gives each frame its input, and commits it when it ends.
 *
 * To look ahead unseen, use the console's own `save`, `run` and `restore` instead: the input then
 * stays as it is, and nothing reaches the user. */
void player_run(player_t *player, int64_t until_ns);
/* From a port's function: ends player_run() after the current instruction. */
void player_stop(player_t *player);

/* ---- Pace ---- */

/* The console's time that is due at `now_ns` on irrelay_now_ns(). A console that has fallen more
 * than a few frames behind is let off the rest, unless it runs with --no-pause. */
int64_t player_due_ns(player_t *player, int64_t now_ns);
/* When the console's time `time_ns` is due, on irrelay_now_ns(). */
int64_t player_wall_ns(const player_t *player, int64_t time_ns);
/* Makes the console's present time due at `now_ns`: after a wait, or after running ahead. */
void player_set_pace(player_t *player, int64_t now_ns);
/* A whole `run` for a link that never waits: catches up, and returns when the next frame is due. */
int64_t player_keep_pace(player_t *player, int64_t now_ns);

/* ---- For a link that keeps its own frames ---- */

/* The input for the frame that follows `number` finished ones. Ask once for each, in order. */
uint64_t player_input(player_t *player, uint64_t number);
/* Shows, plays and saves the state at the end of a frame. Once for each, in order. */
void player_commit(player_t *player, const void *state);

/* From a link that is not a stand-in: our own committed edges, complete up to `until_ns`. The
 * player tells the relay if they turn out to be a protocol that has a stand-in. */
void player_overhear(player_t *player, const irrelay_edge_t *edges, size_t count, int64_t until_ns);

/* ---- Telling the user ---- */

/* A sentence for standard error and the status line. */
IRR_PRINTF(2, 3) void player_say(player_t *player, const char *format, ...);
/* Bit n is set while the console stands still for seat n; 0 when it runs again. */
void player_wait_for(player_t *player, uint32_t seats);
/* For exchange_ms: a committed edge, ours or a partner's, that first appeared here at `seen_ns` on
 * irrelay_now_ns(). Edges belong to one exchange until the console's `time_ns` shows a long gap. */
void player_note_edge(player_t *player, int64_t time_ns, int64_t seen_ns);
