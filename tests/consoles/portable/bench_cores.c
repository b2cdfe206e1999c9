/* Plays a game alone on both cores, and compares their speed and their pictures.
 *
 *     bench_cores ROM SAVE KEYS FRAMES [ROUNDS]
 */
#include "client/consoles/console.h"
#include "client/play/disk.h"
#include "client/play/keys.h"
#include "proto/base/hash.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define START_UNIX_S 1700000000
#define DEFAULT_ROUNDS 5
#define FIVE_BITS_A_COLOR UINT32_C(0x00F8F8F8)

typedef struct {
    console_config_t config;
    uint8_t *save;
    size_t save_size, frames;
    key_script_t keys;
} game_t;

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / IRR_SECOND;
}

static uint64_t hash_picture(const console_t *console, const console_frame_t *frame)
{
    uint64_t hash = 0;
    for (int i = 0; i < console->width * console->height; i++) {
        hash = irr_hash_word(hash, frame->pixels[i] & FIVE_BITS_A_COLOR);
    }
    return hash;
}

/* Takes a snapshot after each frame, as the player does. Returns the speed in multiples of real
 * time. `pictures` may be NULL. */
static double play(console_core_t core, const game_t *game, uint64_t *pictures)
{
    char error[CONSOLE_ERROR_BYTES];
    console_config_t config = game->config;
    config.core = core;
    console_t *console = console_open(&config, error);
    if (!console || !console->class->load_battery(console, game->save, game->save_size, error)) {
        fprintf(stderr, "bench_cores: %s\n", error);
        exit(EXIT_FAILURE);
    }
    void *state = malloc(console->state_bytes);
    double start_s = processor_seconds();
    for (size_t frame = 0; frame < game->frames; frame++) {
        console->class->set_input(console, key_script_keys(&game->keys, frame));
        while (!console->class->run(console, IRR_NEVER)) {
        }
        console->class->save(console, state);
        if (pictures) {
            pictures[frame] = hash_picture(console, state);
        }
    }
    double speed = (double)console->time_ns / IRR_SECOND / (processor_seconds() - start_s);
    free(state);
    console->class->close(console);
    return speed;
}

static bool contains(const uint64_t *pictures, size_t count, uint64_t picture)
{
    while (count > 0 && pictures[count - 1] != picture) {
        count--;
    }
    return count > 0;
}

static void compare_pictures(const game_t *game)
{
    uint64_t *theirs = calloc(2 * game->frames, sizeof(*theirs)), *ours = theirs + game->frames;
    play(CONSOLE_CORE_MGBA, game, theirs);
    play(CONSOLE_CORE_PORTABLE, game, ours);
    size_t distinct = 0, alike = 0;
    for (size_t frame = 0; frame < game->frames; frame++) {
        if (!contains(theirs, frame, theirs[frame])) {
            distinct++;
            alike += contains(ours, game->frames, theirs[frame]);
        }
    }
    printf("pictures: %zu of libmgba's %zu are drawn alike\n", alike, distinct);
    free(theirs);
}

/* The cores take turns, and each one's best round counts, as other work only ever slows one. */
static void compare_speed(const game_t *game, long rounds)
{
    double theirs = 0, ours = 0;
    for (long round = 0; round < rounds; round++) {
        double speed = play(CONSOLE_CORE_MGBA, game, NULL);
        theirs = speed > theirs ? speed : theirs;
        speed = play(CONSOLE_CORE_PORTABLE, game, NULL);
        ours = speed > ours ? speed : ours;
    }
    printf("speed: portable %.0f and libmgba %.0f times real time, a ratio of %.2f\n", ours, theirs,
           ours / theirs);
}

int main(int argc, char **argv)
{
    game_t game = {.config.unix_s = START_UNIX_S};
    uint8_t *rom;
    struct stat status;
    if (argc < 5 || argc > 6 || (game.frames = strtoul(argv[4], NULL, 10)) == 0 ||
        disk_read(argv[1], SIZE_MAX, &rom, &game.config.rom_size, &status) != 0 ||
        disk_read(argv[2], SIZE_MAX, &game.save, &game.save_size, &status) != 0 ||
        key_script_load(&game.keys, argv[3]) != EXIT_SUCCESS) {
        fprintf(stderr,
                "usage: bench_cores ROM SAVE KEYS FRAMES [ROUNDS], with files that exist\n");
        return EXIT_FAILURE;
    }
    game.config.rom = rom;
    compare_pictures(&game);
    long rounds = argc == 6 ? strtol(argv[5], NULL, 10) : DEFAULT_ROUNDS;
    if (rounds > 0) {
        compare_speed(&game, rounds);
    }
    key_script_free(&game.keys);
    free(game.save);
    free(rom);
    return EXIT_SUCCESS;
}
