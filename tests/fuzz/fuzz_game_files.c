/* What a player brings: saves of any shape with their clock files, archives, and trimmed ROMs. */
#include "client/consoles/battery/save_shape.h"
#include "client/consoles/file_kind.h"
#include "client/play/archive.h"
#include "tests/consoles/portable/rom.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#define NOW_S 1800000000
#define RAM_BYTES 0x2000

enum {
    READ_SAVE,
    READ_ROM,
};

/* An MBC2, an MBC3 with a clock and no RAM, one with both, a HuC-3, an MBC5, and no battery. */
static const rom_plan_t cartridges[] = {{0x06}, {0x0F}, {0x10, 2}, {0xFE, 2}, {0x1B, 2}, {0x1A, 2}};

/* The game has not run, so nothing may change but a clock. */
static void check_written(const save_shape_t *shape, const save_image_t *image)
{
    size_t size;
    uint8_t *file = save_shape_file(shape, image, &size);
    require(file);
    rzip_contents_t after = {file, size};
    if (shape->contents.chunk_bytes) {
        require(!rzip_unpack(&archive_zlib, file, size, SAVE_MAX_FILE_BYTES, &after));
        free(file);
    }
    const rzip_contents_t *before = &shape->contents;
    size_t memory_bytes = image->size - image->clock_bytes;
    size_t clock_at = shape->clock_at > memory_bytes ? shape->clock_at : memory_bytes;
    size_t clock_bytes = shape->clock_place == SAVE_CLOCK_IN_FILE ? image->clock_bytes : 0;
    require(after.size == before->size || before->size == 0 || before->size == memory_bytes);
    for (size_t at = 0; at < before->size; at++) {
        require(after.bytes[at] == before->bytes[at] || at - clock_at < clock_bytes);
    }
    free(after.bytes);
}

static void read_save(irr_reader_t input)
{
    static save_image_t image;
    uint8_t flags = irr_read_u8(&input);
    rom_plan_t plan = cartridges[(flags & 7) % IRR_COUNT(cartridges)];
    plan.banks = 2;
    plan.program = (const uint8_t[]){0x18, 0xFE};
    plan.program_bytes = 2;
    console_config_t config = {.unix_s = NOW_S, .core = CONSOLE_CORE_PORTABLE};
    uint8_t *rom = rom_make(&plan, &config.rom_size);
    config.rom = rom;

    /* Little depends on what the memory holds, so the input may leave it out. */
    irr_reader_t clock = fuzz_take(&input);
    size_t zeros = flags & 8 ? RAM_BYTES : 0, size = zeros + irr_unread(&input);
    uint8_t *file = calloc(size + !size, 1);
    memcpy(file + zeros, input.at, irr_unread(&input));
    const save_source_t source = {rom,      config.rom_size,    file,       size,
                                  clock.at, irr_unread(&clock), flags & 16, &archive_zlib};
    char error[CONSOLE_ERROR_BYTES];
    console_t *console = console_open(&config, error);
    require(console);
    void *state = malloc(console->state_bytes);
    save_shape_t shape;
    if (save_shape_load(&shape, &source, console, state, error)) {
        console->class->save(console, state);
        save_image_take(&image, console, state, NOW_S + 1);
        check_written(&shape, &image);
    }
    save_shape_free(&shape);
    console->class->close(console);
    free(state);
    free(file);
    free(rom);
}

static void read_rom(irr_reader_t input)
{
    size_t size = irr_unread(&input);
    if (file_kind_of(input.at, size) == FILE_KIND_ZIP) {
        zipped_rom_t found;
        if (archive_unzip_rom(input.at, size, &found)) {
            fuzz_touch(found.rom, found.rom_size);
        }
        fuzz_require_clean(found.error);
        free(found.rom);
        return;
    }
    uint8_t *rom = malloc(size + !size);
    memcpy(rom, input.at, size);
    rom_restore_filler(&rom, &size);
    require(size >= irr_unread(&input) && memcmp(rom, input.at, irr_unread(&input)) == 0);
    free(rom);
}

void fuzz_one(irr_reader_t input)
{
    if (irr_read_u8(&input) % 2 == READ_SAVE) {
        read_save(input);
    } else {
        read_rom(input);
    }
}

static void seed_saves(uint8_t flags)
{
    static const uint8_t tail[600] = {[3] = 0x60, [11] = 0x60, [43] = 0x60, [131] = 0x60};
    static const size_t sizes[] = {0, 16, 17, 48, 136, 512, sizeof tail};
    for (size_t i = 0; i < IRR_COUNT(sizes); i++) {
        irr_writer_t *seed = seed_begin();
        irr_write_bytes(seed, (uint8_t[]){READ_SAVE, flags}, 2);
        fuzz_put(seed, tail, i % 2 ? 0 : 8);
        irr_write_bytes(seed, tail, sizes[i]);
        seed_end();
    }
}

/* An archive of one stored entry. Its checksum is left wrong, which shows only at its end. */
static void seed_zip(const uint8_t *rom)
{
    enum {
        LOW = ROM_HEADER_BYTES & 0xFF,
        HIGH = ROM_HEADER_BYTES >> 8,
    };
    static const uint8_t local[31] = {'P',  'K',        3,    4,        10,        [18] = LOW,
                                      HIGH, [22] = LOW, HIGH, [26] = 1, [30] = 'a'};
    static const uint8_t central[47] = {'P',  'K',        1,    2,        [6] = 10,  [20] = LOW,
                                        HIGH, [24] = LOW, HIGH, [28] = 1, [46] = 'a'};
    static const uint8_t end[22] = {
        'P', 'K', 5, 6, [8] = 1, [10] = 1, [12] = sizeof central, [16] = LOW + sizeof local, HIGH};
    irr_writer_t *seed = seed_begin();
    irr_write_u8(seed, READ_ROM);
    irr_write_bytes(seed, local, sizeof local);
    irr_write_bytes(seed, rom, ROM_HEADER_BYTES);
    irr_write_bytes(seed, central, sizeof central);
    irr_write_bytes(seed, end, sizeof end);
    seed_end();
}

void fuzz_seeds(void)
{
    for (uint8_t flags = 0; flags < 32; flags++) {
        seed_saves(flags);
    }
    static uint8_t memory[RAM_BYTES];
    size_t size;
    uint8_t *bytes = rzip_pack(&archive_zlib, &(rzip_contents_t){memory, RAM_BYTES, 5000}, &size);
    irr_writer_t *seed = seed_begin();
    irr_write_bytes(seed, (uint8_t[]){READ_SAVE, 2}, 2);
    fuzz_put(seed, memory, 8);
    irr_write_bytes(seed, bytes, size);
    seed_end();
    free(bytes);

    bytes = rom_make(&(rom_plan_t){.banks = 2, .program = memory, .program_bytes = 1}, &size);
    seed = seed_begin();
    irr_write_u8(seed, READ_ROM);
    irr_write_bytes(seed, bytes, ROM_HEADER_BYTES + 1);
    seed_end();
    seed_zip(bytes);
    free(bytes);
}
