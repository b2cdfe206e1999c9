#include "client/browser/game.h"

#include "client/browser/json.h"
#include "client/browser/page.h"
#include "client/consoles/battery/save_shape.h"
#include "client/consoles/file_kind.h"
#include "client/consoles/key_script.h"
#include "client/consoles/mirror/mirroring.h"

#include <stdlib.h>
#include <string.h>

static struct {
    uint8_t *rom;
    size_t rom_size;
    console_t *console;
    save_shape_t shape;
    save_schedule_t schedule;
    uint8_t *save_file; /* of the last answer from game_save_file() */
    key_script_t script;
    mirroring_t mirroring; /* the ROMs after its first are ours to free */
} game;

static const char *out_of_memory(void)
{
    return json_error(irrelay_strerror(IRRELAY_ERROR_NO_MEMORY));
}

/* ---- Files ---- */

/* Answers {"kind"}. */
BROWSER_EXPORT(const char *, game_identify, (const uint8_t *file, size_t size))
{
    static const char *const names[] = {
        [FILE_KIND_GB_ROM] = "rom",  [FILE_KIND_GBA_ROM] = "gba",
        [FILE_KIND_ZIP] = "zip",     [FILE_KIND_OTHER_ARCHIVE] = "archive",
        [FILE_KIND_STATE] = "state", [FILE_KIND_TEXT] = "text",
        [FILE_KIND_SAVE] = "save",
    };
    json_begin();
    json_text("kind", names[file_kind_of(file, size)]);
    return json_end();
}

/* Replaces the key script; an empty file presses nothing. Answers {} or {"error", "line"}. */
BROWSER_EXPORT(const char *, game_take_script, (const uint8_t *file, size_t size))
{
    int line = 0;
    key_script_free(&game.script);
    const char *error = size > 0 ? key_script_parse(&game.script, file, size, &line) : NULL;
    json_begin();
    if (error) {
        key_script_free(&game.script);
        json_text("error", error);
        json_number("line", line);
    }
    return json_end();
}

static int64_t read_time_of_day(void)
{
    return (int64_t)page_unix_s();
}

static void eject(void)
{
    if (game.console) {
        game.console->class->close(game.console);
    }
    game.console = NULL;
    save_shape_free(&game.shape);
    game.shape = (save_shape_t){0};
    free(game.rom);
    for (size_t i = 1; i < game.mirroring.rom_count; i++) {
        free((void *)game.mirroring.roms[i].bytes);
    }
    game.mirroring = (mirroring_t){&game.console, read_time_of_day};
}

/* Returns NULL, or what is wrong. Free `*rom` either way. */
static const char *copy_rom(const uint8_t *file, size_t size, uint8_t **rom, size_t *rom_size)
{
    *rom = malloc(size);
    *rom_size = size;
    if (!*rom) {
        return irrelay_strerror(IRRELAY_ERROR_NO_MEMORY);
    }
    memcpy(*rom, file, size);
    return rom_restore_filler(rom, rom_size);
}

/* Makes a console in place of any other. No endpoint may be open, and game_take_save() follows.
 * `saved_unix_s` is when the save was last written. Answers {"title", "protocol"} or {"error"}. */
BROWSER_EXPORT(const char *, game_take_rom, (const uint8_t *file, size_t size, double saved_unix_s))
{
    eject();
    const char *fault = copy_rom(file, size, &game.rom, &game.rom_size);
    if (fault) {
        return json_error(fault);
    }
    const console_config_t config = {
        .rom = game.rom,
        .rom_size = game.rom_size,
        .unix_s = read_time_of_day(),
        .saved_unix_s = (int64_t)saved_unix_s,
    };
    char error[CONSOLE_ERROR_BYTES];
    game.console = console_open(&config, error);
    if (!game.console) {
        return json_error(error);
    }
    mirroring_add_rom(&game.mirroring, game.rom, game.rom_size);
    const char *protocol = irrelay_protocol_of_rom(game.rom, game.rom_size);
    json_begin();
    json_text("title", game.console->title);
    json_text("protocol", protocol ? protocol : "");
    return json_end();
}

/* A game that a partner brings to the mirror link. Answers {} or {"error"}. */
BROWSER_EXPORT(const char *, game_take_partners_rom, (const uint8_t *file, size_t size))
{
    uint8_t *rom;
    size_t rom_size;
    const char *fault = copy_rom(file, size, &rom, &rom_size);
    if (!fault && !mirroring_is_sought(&game.mirroring, rom, rom_size)) {
        fault = "it is not the ROM that your friend plays. The version and language must match";
    }
    if (!fault && !mirroring_add_rom(&game.mirroring, rom, rom_size)) {
        fault = "there are too many; switch the game off and on";
    }
    if (fault) {
        free(rom);
        return json_error(fault);
    }
    json_begin();
    return json_end();
}

static bool inflate(const uint8_t *in, size_t in_size, uint8_t *out, size_t *out_size)
{
    return page_code_zlib(false, in, in_size, out, out_size);
}

static bool deflate(const uint8_t *in, size_t in_size, uint8_t *out, size_t *out_size)
{
    return page_code_zlib(true, in, in_size, out, out_size);
}

/* The arguments are as in save_source_t. Answers {"remark"} or {"error"}. */
BROWSER_EXPORT(const char *, game_take_save,
               (const uint8_t *file, size_t size, const uint8_t *clock_file, size_t clock_file_size,
                bool is_srm))
{
    static const rzip_codec_t codec = {inflate, deflate};
    const save_source_t source = {game.rom,   game.rom_size,   file,   size,
                                  clock_file, clock_file_size, is_srm, &codec};
    char error[CONSOLE_ERROR_BYTES];
    void *state = malloc(game.console->state_bytes);
    if (!state) {
        return out_of_memory();
    }
    save_shape_free(&game.shape);
    bool fits = save_shape_load(&game.shape, &source, game.console, state, error);
    if (fits) {
        game.console->class->save(game.console, state);
        save_schedule_start(&game.schedule, game.console, state, read_time_of_day());
    }
    free(state);
    if (!fits) {
        return json_error(error);
    }
    json_begin();
    json_text("remark", game.shape.remark);
    return json_end();
}

/* ---- The save ---- */

/* The schedule counts video frames, and may wait for half a minute. A tab can close without
 * warning, so the page keeps time itself, and looks only at whether there is anything new. */
void game_commit(const void *state)
{
    (void)save_schedule_commit(&game.schedule, game.console, state, read_time_of_day());
}

void game_discard_new_save(void)
{
    save_schedule_discard(&game.schedule);
}

/* Whether the game has changed its memory since game_hold_save(). */
BROWSER_EXPORT(bool, game_has_new_save, (void))
{
    return save_schedule_has_new_memory(&game.schedule);
}

/* Sets the latest save aside for game_save_file(), so that the game may go on meanwhile. */
BROWSER_EXPORT(void, game_hold_save, (void))
{
    save_schedule_written(&game.schedule);
}

/* Answers with bytes: {"memory", "file"}, and "clock" if that has a file of its own. The memory is
 * empty if the cartridge keeps nothing. Or it answers {"error"}. */
BROWSER_EXPORT(const char *, game_save_file, (void))
{
    const save_image_t *image = &game.schedule.written;
    size_t size = 0, memory_size = image->size - image->clock_bytes;
    free(game.save_file);
    game.save_file = image->size > 0 ? save_shape_file(&game.shape, image, &size) : NULL;
    if (image->size > 0 && !game.save_file) {
        return out_of_memory();
    }
    json_begin();
    json_bytes("memory", image->bytes, memory_size);
    json_bytes("file", game.save_file, size);
    if (game.shape.clock_place == SAVE_CLOCK_BESIDE) {
        json_bytes("clock", image->bytes + memory_size, image->clock_bytes);
    }
    return json_end();
}

/* ---- For the session ---- */

irrelay_console_t game_console(void)
{
    return console_describe(game.console, game.rom, game.rom_size);
}

irrelay_mirror_t game_mirror(void)
{
    return mirroring_describe(&game.mirroring);
}

const char *game_title(void)
{
    return game.console->title;
}

uint16_t game_scripted_keys(uint64_t frame)
{
    return key_script_keys(&game.script, frame);
}
