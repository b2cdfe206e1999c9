#include "client/consoles/mirror/mirroring.h"

#include "client/consoles/battery/save_schedule.h"
#include "client/consoles/mgba_gba/gba.h"
#include "proto/base/bytes.h"
#include "proto/base/hash.h"

#include <stdio.h>
#include <stdlib.h>

/* Raise this with every change that makes a console run differently, or changes its hash. */
#define CONSOLES_REVISION 1
/* These keep every calculation with a clock in range. The first is in the year 2242. */
#define MAX_UNIX_S (INT64_C(1) << 33)
#define MAX_CLOCK_SHIFT_S MAX_UNIX_S

/* ---- ROMs ---- */

static uint64_t hash_rom(const uint8_t *rom, size_t size)
{
    return irr_hash(size, rom, size);
}

static const mirroring_rom_t *find_rom(const mirroring_t *mirroring, uint64_t hash)
{
    for (size_t i = 0; i < mirroring->rom_count; i++) {
        if (mirroring->roms[i].hash == hash) {
            return &mirroring->roms[i];
        }
    }
    return NULL;
}

bool mirroring_add_rom(mirroring_t *mirroring, const uint8_t *rom, size_t size)
{
    if (mirroring->rom_count == MIRRORING_MAX_ROMS) {
        return false;
    }
    mirroring->roms[mirroring->rom_count++] = (mirroring_rom_t){rom, size, hash_rom(rom, size)};
    return true;
}

bool mirroring_is_sought(const mirroring_t *mirroring, const uint8_t *rom, size_t size)
{
    return hash_rom(rom, size) == mirroring->sought_hash;
}

static bool has_game(void *user, uint64_t game)
{
    mirroring_t *mirroring = user;
    bool is_there = find_rom(mirroring, game) != NULL;
    if (!is_there) {
        mirroring->sought_hash = game;
    }
    return is_there;
}

/* ---- Setups ---- */

static size_t write_setup(void *user, uint8_t setup[IRRELAY_MAX_SETUP_BYTES])
{
    const mirroring_t *mirroring = user;
    console_t *console = *mirroring->console;
    int64_t unix_s = irr_max(0, irr_min(mirroring->unix_s(), MAX_UNIX_S));
    void *state = malloc(console->state_bytes);
    save_image_t *image = malloc(sizeof *image);
    irr_writer_t writer = irr_writer(setup, IRRELAY_MAX_SETUP_BYTES);
    if (state && image) {
        console->class->save(console, state);
        save_image_take(image, console, state, unix_s);
        irr_write_varint(&writer, (uint64_t)unix_s);
        irr_write_signed(&writer, gba_is(console) ? gba_clock_shift_s(console, unix_s) : 0);
        irr_write_bytes(&writer, image->bytes, image->size);
    }
    free(state);
    free(image);
    return irr_written(&writer);
}

/* Returns NULL, having said why in the mirroring's `error`. */
static console_t *open_console(mirroring_t *mirroring, const mirroring_rom_t *rom,
                               irr_reader_t setup, bool is_unseen)
{
    console_config_t config = {rom->bytes, rom->size, .core = CONSOLE_CORE_MIRROR,
                               .has_clock_shift = true, .is_unseen = is_unseen};
    config.unix_s = config.saved_unix_s = irr_read_time(&setup);
    config.clock_shift_s = irr_read_signed(&setup);
    if (setup.failed || config.unix_s > MAX_UNIX_S || config.clock_shift_s > MAX_CLOCK_SHIFT_S ||
        config.clock_shift_s < -MAX_CLOCK_SHIFT_S) {
        snprintf(mirroring->error, sizeof mirroring->error, "its time of day is impossible");
        return NULL;
    }
    console_t *console = console_open(&config, mirroring->error);
    if (console && irr_unread(&setup) > 0 &&
        !console->class->load_battery(console, setup.at, irr_unread(&setup), mirroring->error)) {
        console->class->close(console);
        return NULL;
    }
    return console;
}

/* ---- Consoles ---- */

static const char *open_partner(void *user, uint64_t game, const uint8_t *setup, size_t size,
                                irrelay_console_t *described)
{
    mirroring_t *mirroring = user;
    const mirroring_rom_t *rom = find_rom(mirroring, game);
    if (!rom) {
        return "it is for another ROM than was agreed";
    }
    console_t *console = open_console(mirroring, rom, irr_reader(setup, size), true);
    if (!console) {
        return mirroring->error;
    }
    *described = console_describe(console, rom->bytes, rom->size);
    return NULL;
}

static void close_partner(void *user, const irrelay_console_t *described)
{
    (void)user;
    console_t *console = described->user;
    console->class->close(console);
}

static void *restart(void *user, const uint8_t *setup, size_t size)
{
    mirroring_t *mirroring = user;
    console_t *old = *mirroring->console;
    console_t *console =
        open_console(mirroring, &mirroring->roms[0], irr_reader(setup, size), false);
    if (!console) {
        return NULL;
    }
    /* The endpoint has made room for the old console's states, so the core has to be the same. */
    if (console->class != old->class) {
        console->class->close(console);
        return NULL;
    }
    old->class->close(old);
    *mirroring->console = console;
    if (mirroring->restarted) {
        mirroring->restarted(mirroring->user);
    }
    return console;
}

static uint64_t hash_state(void *user, const void *state)
{
    const console_t *console = user;
    return console->class->hash(console, state);
}

irrelay_mirror_t mirroring_describe(mirroring_t *mirroring)
{
    bool is_gba = gba_is(*mirroring->console);
    snprintf(mirroring->emulator, sizeof mirroring->emulator, "%s%.16s (revision %d)",
             is_gba ? "a GBA on libmgba " : "a Game Boy on the portable core",
             is_gba ? gba_library_version() : "", CONSOLES_REVISION);
    return (irrelay_mirror_t){
        .size = sizeof(irrelay_mirror_t),
        .user = mirroring,
        .emulator = mirroring->emulator,
        .game = mirroring->roms[0].hash,
        .button_bits = (1U << CONSOLE_KEY_BITS) - 1,
        .one_off_bits = is_gba ? gba_gate_one_off_bits() : 0,
        .has_game = has_game,
        .write_setup = write_setup,
        .open_partner = open_partner,
        .close_partner = close_partner,
        .restart = restart,
        .hash = hash_state,
    };
}
