/* A game as it is opened from disk: its ROM, its save, and a console that has loaded both. */
#pragma once

#include "client/play/save_file.h"
#include "common/options.h"

typedef struct {
    const char *rom;
    const char *save; /* NULL for the one beside the ROM */
    bool no_save;
    const char *outputs[2]; /* other files that the run will write; may be NULL */
    console_core_t core;
    const option_texts_t *partner_roms; /* may be NULL */
} game_paths_t;

typedef struct {
    uint8_t *bytes;
    size_t size;
} game_rom_t;

/* Zeroed, it is closed. */
typedef struct {
    game_rom_t rom;
    game_rom_t partner_roms[OPTION_MAX_TEXTS];
    size_t partner_rom_count;
    console_t *console; /* switched on, and not yet run */
    save_file_t *save;  /* NULL without a save */
} game_files_t;

/* Returns an exit status, having said what failed. Call game_files_close() either way. */
int game_files_open(game_files_t *game, const game_paths_t *paths);
/* Takes note of a committed frame, and writes the save when that is due. Returns NULL, or a
 * sentence for the player that is valid until the next call. */
const char *game_files_commit(game_files_t *game, const void *state);
/* Writes what is left of the save and unlocks it. The console stays open. Returns an exit status,
 * having said what failed. */
int game_files_close_save(game_files_t *game);
/* Closes the save, if that has not been done, and the console. */
void game_files_close(game_files_t *game);
