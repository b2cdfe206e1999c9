/* The game in the page: its console, its save file and its key script. There is one at a time. */
#pragma once

#include "client/consoles/console.h"

/* The console for an endpoint, once the page has given it a ROM and a save. */
irrelay_console_t game_console(void);
irrelay_mirror_t game_mirror(void);
const char *game_title(void);
/* The keys that the script holds down in this video frame. */
uint16_t game_scripted_keys(uint64_t frame);
/* Takes the save file from a committed state. */
void game_commit(const void *state);
/* Forgets what the game has saved since the page last took the save. */
void game_discard_new_save(void);
