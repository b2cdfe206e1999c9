#include "client/play/game_files.h"

#include "client/play/disk.h"
#include "client/play/program.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_ROM_BYTES ((size_t)32 * 1024 * 1024)

static bool same_file(const char *path, const char *other)
{
    struct stat a, b;
    return path && other &&
           (strcmp(path, other) == 0 || (stat(path, &a) == 0 && stat(other, &b) == 0 &&
                                         a.st_dev == b.st_dev && a.st_ino == b.st_ino));
}

static char *default_save_path(const char *rom)
{
    char *path = disk_path(rom, ".sav");
    const char *dot = strrchr(rom, '.');
    if (path && dot && !strchr(dot, '/')) {
        memcpy(path + (dot - rom), ".sav", sizeof(".sav"));
    }
    return path;
}

static bool is_output(const game_paths_t *paths, const char *path)
{
    return same_file(path, paths->outputs[0]) || same_file(path, paths->outputs[1]);
}

static int open_save(game_files_t *game, const game_paths_t *paths)
{
    char *path = paths->save ? strdup(paths->save) : default_save_path(paths->rom);
    if (!path) {
        return failure(PROGRAM, "out of memory");
    }
    if (same_file(path, paths->rom) || is_output(paths, path)) {
        failure(PROGRAM, "%s cannot be the save and another of the files as well", path);
    } else {
        game->save = save_file_open(path);
    }
    free(path);
    return game->save ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int read_rom(game_files_t *game, const game_paths_t *paths)
{
    struct stat status;
    int error = disk_read(paths->rom, MAX_ROM_BYTES, &game->rom, &game->rom_size, &status);
    if (error) {
        return failure(PROGRAM, "%s: %s", paths->rom,
                       error == EFBIG ? "too big to be a ROM" : strerror(error));
    }
    if (!console_is_rom(game->rom, game->rom_size)) {
        return failure(PROGRAM,
                       "%s is not a Game Boy or GBA ROM, or not a whole one (if it is an archive, "
                       "unpack it first)",
                       paths->rom);
    }
    if (is_output(paths, paths->rom)) {
        return failure(PROGRAM, "%s is the ROM, and would be overwritten", paths->rom);
    }
    return EXIT_SUCCESS;
}

static int open_console(game_files_t *game, const game_paths_t *paths)
{
    const console_config_t config = {game->rom, game->rom_size, time(NULL),
                                     game->save ? save_file_unix_s(game->save) : 0, paths->core};
    char error[CONSOLE_ERROR_BYTES];
    game->console = console_open(&config, error);
    if (!game->console) {
        return failure(PROGRAM, "%s: %s", paths->rom, error);
    }
    void *state = malloc(game->console->state_bytes);
    int status = !state       ? failure(PROGRAM, "out of memory")
                 : game->save ? save_file_load(game->save, game->console, state)
                              : EXIT_SUCCESS;
    free(state);
    return status;
}

int game_files_open(game_files_t *game, const game_paths_t *paths)
{
    if (read_rom(game, paths) != EXIT_SUCCESS ||
        (!paths->no_save && open_save(game, paths) != EXIT_SUCCESS)) {
        return EXIT_FAILURE;
    }
    return open_console(game, paths);
}

const char *game_files_commit(game_files_t *game, const void *state)
{
    return game->save ? save_file_commit(game->save, game->console, state) : NULL;
}

int game_files_close_save(game_files_t *game)
{
    int status = save_file_close(game->save);
    game->save = NULL;
    return status;
}

void game_files_close(game_files_t *game)
{
    game_files_close_save(game);
    if (game->console) {
        game->console->class->close(game->console);
    }
    free(game->rom);
    *game = (game_files_t){0};
}
