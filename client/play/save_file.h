/* The player's save on disk: locked, backed up, and only ever replaced whole. */
#pragma once

#include "client/consoles/console.h"

typedef struct save_file save_file_t;

/* Takes the lock and reads the file and its clock file, if they exist. Returns NULL, having said
 * why. */
save_file_t *save_file_open(const char *path);
/* When it was last written, or 0. */
int64_t save_file_unix_s(const save_file_t *save);
/* Whether this path names the save or its clock file. */
bool save_file_uses(const save_file_t *save, const char *path);
/* Gives the file to the console, whose first `state` it then takes. Returns an exit status, having
 * said what failed. */
int save_file_load(save_file_t *save, const console_config_t *game, console_t *console,
                   void *state);
/* Takes note of a committed frame, and writes once the game has finished saving. Returns NULL, or
 * a sentence for the player that is valid until the next call. A failed write is tried again. */
const char *save_file_commit(save_file_t *save, console_t *console, const void *state);
/* Keeps a copy of the save as the game has left it so far. The next commit's sentence names it. */
void save_file_keep_before_trade(save_file_t *save);
/* Forgets what has not been written yet, so that the file stays as it is. */
void save_file_discard(save_file_t *save);
/* Writes what is left, unlocks and frees. `save` may be NULL. Returns an exit status, having said
 * what failed. */
int save_file_close(save_file_t *save);
