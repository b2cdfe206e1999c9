/* One of our test ROMs in an emulated Game Boy, with its player's keys and its committed save. */
#pragma once

#include "client/consoles/console.h"

#define GAME_RAM_BYTES 8192
#define GAME_ROM_BYTES 32768

typedef struct {
    console_t *console;
    uint8_t rom[GAME_ROM_BYTES];
    uint8_t save[CONSOLE_MAX_BATTERY_BYTES]; /* as of the last commit */
    uint64_t frames;                         /* committed */
    uint64_t next_frame;                     /* the first whose input has not been asked for */
    struct {
        uint64_t frame;
        uint16_t keys;
    } press;
    bool is_sensor_lit; /* for a console that is told */
} game_t;

/* `title` goes into the ROM's header unless it is NULL. The save begins with these bytes. Returns
 * false if it cannot be run. */
bool game_open(game_t *game, const char *path, const char *title, const void *save, size_t size);
void game_close(game_t *game);
/* Holds these keys down for a few frames, from the next one on. */
void game_press(game_t *game, uint16_t keys);

/* These fit irrelay_endpoint_config_t. */
uint64_t game_input(void *game, uint64_t frames);
void game_commit(void *game, const void *state);
