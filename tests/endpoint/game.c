#include "tests/endpoint/game.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TITLE_AT 0x134
#define HEADER_SUM_AT 0x14D
#define PRESS_FRAMES 4

static void set_title(uint8_t *rom, const char *title)
{
    memcpy(rom + TITLE_AT, title, strlen(title) + 1);
    rom[HEADER_SUM_AT] = 0;
    for (size_t at = TITLE_AT; at < HEADER_SUM_AT; at++) {
        rom[HEADER_SUM_AT] -= rom[at] + 1;
    }
}

bool game_open(game_t *game, const char *path, const char *title, const void *save, size_t size)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        return false;
    }
    size_t rom_size = fread(game->rom, 1, sizeof game->rom, file);
    fclose(file);
    if (title) {
        set_title(game->rom, title);
    }
    char error[CONSOLE_ERROR_BYTES];
    game->console = console_open(
        &(console_config_t){game->rom, rom_size, .core = CONSOLE_CORE_PORTABLE}, error);
    memcpy(game->save, save, size);
    return game->console &&
           game->console->class->load_battery(game->console, game->save, GAME_RAM_BYTES, error);
}

void game_close(game_t *game)
{
    game->console->class->close(game->console);
}

void game_press(game_t *game, uint16_t keys)
{
    game->press.frame = game->next_frame;
    game->press.keys = keys;
}

uint64_t game_input(void *user, uint64_t frames)
{
    game_t *game = user;
    game->next_frame = frames + 1;
    return frames - game->press.frame < PRESS_FRAMES ? game->press.keys : 0;
}

void game_commit(void *user, const void *state)
{
    game_t *game = user;
    size_t clock_bytes;
    game->frames++;
    game->console->class->battery(game->console, state, 0, game->save, &clock_bytes);
}
