/* The emulator that client/examples/emulator.c imagines, made of a game_t. It is told of the light,
 * and never asks the endpoint for it. */
#include "client/examples/emulator.h"
#include "tests/endpoint/game.h"

#include <stdio.h>
#include <string.h>

/* The window closes this long after the game has changed its save. */
#define FRAMES_AFTER_CHANGE 30

static unsigned frames_since_change;

static console_t *console_of(void *game)
{
    return ((game_t *)game)->console;
}

static bool read_sensor(void *game, int64_t time_ns)
{
    (void)time_ns;
    return ((game_t *)game)->is_sensor_lit;
}

const uint8_t *emulator_rom(void *game, size_t *size)
{
    console_of(game)->port->wiring = (irr_wiring_t){game, .sense = read_sensor};
    *size = GAME_ROM_BYTES;
    return ((game_t *)game)->rom;
}

int64_t emulator_time_ns(void *game)
{
    return console_of(game)->time_ns;
}

bool emulator_step(void *game)
{
    return console_of(game)->class->run(console_of(game), emulator_time_ns(game) + 1);
}

void emulator_set_buttons(void *game, uint64_t buttons)
{
    console_of(game)->class->set_input(console_of(game), buttons);
}

size_t emulator_state_bytes(void *game)
{
    return console_of(game)->state_bytes;
}

void emulator_save(void *game, void *state)
{
    console_of(game)->class->save(console_of(game), state);
}

void emulator_restore(void *game, const void *state)
{
    console_restore(console_of(game), state);
}

bool emulator_led_is_on(void *game)
{
    return console_of(game)->led;
}

/* Our test ROMs listen all the time. */
bool emulator_sensor_is_on(void *game)
{
    (void)game;
    return true;
}

void emulator_set_sensor(void *game, bool lit)
{
    ((game_t *)game)->is_sensor_lit = lit;
}

/* ---- Its window, whose user says yes to every question ---- */

uint64_t window_buttons(void *game, uint64_t frames)
{
    return game_input(game, frames);
}

void window_present(void *user, const void *state)
{
    game_t *game = user;
    uint8_t before[GAME_RAM_BYTES];
    memcpy(before, game->save, sizeof before);
    game_commit(game, state);
    frames_since_change +=
        frames_since_change > 0 || memcmp(game->save, before, sizeof before) != 0;
}

void window_show_text(const char *text)
{
    fprintf(stderr, "%s\n", text);
}

bool window_ask(const char *question)
{
    window_show_text(question);
    return true;
}

bool window_is_open(void)
{
    return frames_since_change < FRAMES_AFTER_CHANGE;
}
