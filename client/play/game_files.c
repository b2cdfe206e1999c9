#include "client/play/game_files.h"

#include "client/consoles/file_kind.h"
#include "client/play/archive.h"
#include "client/play/disk.h"
#include "client/play/program.h"
#include "client/play/save_paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* An archive may hold a manual or pictures beside its ROM. */
#define MAX_ZIP_BYTES (4 * ROM_MAX_BYTES)

static bool is_output(const game_paths_t *paths, const char *path)
{
    return disk_same_file(path, paths->outputs[0]) || disk_same_file(path, paths->outputs[1]);
}

static int unzip_rom(game_rom_t *rom, const char *path, zipped_rom_t *zipped)
{
    bool unpacked = archive_unzip_rom(rom->bytes, rom->size, zipped);
    free(rom->bytes);
    rom->bytes = zipped->rom;
    rom->size = zipped->rom_size;
    return unpacked ? EXIT_SUCCESS : failure(PROGRAM, "%s: %s", path, zipped->error);
}

/* Returns NULL, or why the file cannot be played. */
static const char *check_rom(game_rom_t *rom)
{
    if (rom->size > ROM_MAX_BYTES) {
        return "it has more than 32 MiB";
    }
    const char *fault = rom_restore_filler(&rom->bytes, &rom->size);
    if (fault || console_is_rom(rom->bytes, rom->size)) {
        return fault;
    }
    file_kind_t kind = file_kind_of(rom->bytes, rom->size);
    if (kind == FILE_KIND_OTHER_ARCHIVE) {
        return "of archives only ZIP is read, so unpack it first";
    }
    return kind == FILE_KIND_GB_ROM ? "no cartridge has its size" : "it has no cartridge's header";
}

static int read_rom(game_rom_t *rom, const char *path, const game_paths_t *paths,
                    zipped_rom_t *zipped)
{
    struct stat status;
    int error = disk_read(path, MAX_ZIP_BYTES, &rom->bytes, &rom->size, &status);
    if (error) {
        return failure(PROGRAM, "%s: %s", path,
                       error == EFBIG ? "too big to be a ROM" : strerror(error));
    }
    if (file_kind_of(rom->bytes, rom->size) == FILE_KIND_ZIP &&
        unzip_rom(rom, path, zipped) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    const char *fault = check_rom(rom);
    if (fault) {
        return failure(PROGRAM, "%s is not a Game Boy or GBA ROM, or not a whole one: %s", path,
                       fault);
    }
    if (is_output(paths, path)) {
        return failure(PROGRAM, "%s is the ROM, and would be overwritten", path);
    }
    return EXIT_SUCCESS;
}

static void explain_choice(const save_choice_t *choice)
{
    if (choice->passed_over[0]) {
        print_remark(PROGRAM, "using the save %s, and not %s; --save chooses", choice->path,
                     choice->passed_over);
    } else if (!choice->is_usual) {
        print_remark(PROGRAM, "using the save %s", choice->path);
    }
}

static int open_save(game_files_t *game, const game_paths_t *paths, const char *inner_name)
{
    save_choice_t choice;
    const char *path = paths->save ? paths->save : choice.path;
    if (!paths->save) {
        save_paths_choose(&choice, paths->rom, inner_name);
        explain_choice(&choice);
    }
    bool is_taken = disk_same_file(path, paths->rom);
    if (!is_taken) {
        game->save = save_file_open(path);
        if (!game->save) {
            return EXIT_FAILURE;
        }
        is_taken = save_file_uses(game->save, paths->outputs[0]) ||
                   save_file_uses(game->save, paths->outputs[1]);
    }
    return is_taken
               ? failure(PROGRAM, "%s cannot be the save and another of the files as well", path)
               : EXIT_SUCCESS;
}

static int open_console(game_files_t *game, const game_paths_t *paths)
{
    const console_config_t config = {game->rom.bytes, game->rom.size, time(NULL),
                                     game->save ? save_file_unix_s(game->save) : 0, paths->core};
    char error[CONSOLE_ERROR_BYTES];
    game->console = console_open(&config, error);
    if (!game->console) {
        return failure(PROGRAM, "%s: %s", paths->rom, error);
    }
    void *state = malloc(game->console->state_bytes);
    int status = !state       ? failure(PROGRAM, "out of memory")
                 : game->save ? save_file_load(game->save, &config, game->console, state)
                              : EXIT_SUCCESS;
    free(state);
    return status;
}

static int read_partner_roms(game_files_t *game, const game_paths_t *paths)
{
    for (size_t i = 0; paths->partner_roms && i < paths->partner_roms->count; i++) {
        zipped_rom_t zipped = {0};
        if (read_rom(&game->partner_roms[game->partner_rom_count++], paths->partner_roms->items[i],
                     paths, &zipped) != EXIT_SUCCESS) {
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}

int game_files_open(game_files_t *game, const game_paths_t *paths)
{
    zipped_rom_t zipped = {0};
    if (read_rom(&game->rom, paths->rom, paths, &zipped) != EXIT_SUCCESS ||
        read_partner_roms(game, paths) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    if (zipped.save_name[0] && !paths->save && !paths->no_save) {
        print_remark(PROGRAM, "%s in %s is not used; to play it, unpack it beside the archive",
                     zipped.save_name, paths->rom);
    }
    if (!paths->no_save && open_save(game, paths, zipped.rom_name) != EXIT_SUCCESS) {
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
    free(game->rom.bytes);
    for (size_t i = 0; i < game->partner_rom_count; i++) {
        free(game->partner_roms[i].bytes);
    }
    *game = (game_files_t){0};
}
