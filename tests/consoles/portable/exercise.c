#include "tests/consoles/portable/exercise.h"

#include "client/consoles/gb_common/frame.h"
#include "client/consoles/portable/portable.h"
#include "proto/base/hash.h"
#include "tests/consoles/portable/rom.h"

#include <stdlib.h>

/* Beyond 2038, where a time of 32 bits would show. */
#define START_UNIX_S INT64_C(5000000000)
#define LIGHT_PERIOD_NS (70 * IRR_US)

static uint32_t draw(uint64_t *seed, uint32_t count)
{
    *seed = irr_hash_word(*seed, 1);
    return (uint32_t)(*seed >> 32) % count;
}

/* ---- Random programs ---- */

static uint16_t random_address(uint64_t *seed)
{
    switch (draw(seed, 8)) {
    case 0:
        return (uint16_t)draw(seed, 0xFF00);
    case 1:
        return (uint16_t)(0x8000 + draw(seed, 0x2000)); /* video RAM */
    case 2:
        return (uint16_t)(0xFE00 + draw(seed, 0xA0)); /* OAM */
    default:
        return (uint16_t)(0xFF00 + draw(seed, 0x78));
    }
}

/* Writes one short piece, which neither jumps nor moves the stack. Returns its length. */
static size_t write_piece(uint64_t *seed, uint8_t *code)
{
    enum {
        LCDC = 0xFF40,
        NR52 = 0xFF26,
        MBC1_MODE_AT = 0x6000,
        ROM_END = 0x8000,
        ON = 0x80
    };
    uint16_t address = random_address(seed);
    uint8_t low = (uint8_t)address, high = address >> 8, value = (uint8_t)draw(seed, 256);
    if ((address == LCDC || address == NR52) && draw(seed, 8) > 0) {
        value |= ON;
    } else if (address >= MBC1_MODE_AT && address < ROM_END) {
        value = 0; /* the program's own bank must stay */
    }
    const uint8_t pieces[][6] = {
        {5, 0x3E, value, 0xEA, low, high},           /* A = value; [address] = A */
        {5, 0x3E, value, 0xEA, low, high},           /* as often again */
        {5, 0xFA, low, high, 0x89, 0x4F},            /* C += [address] + carry */
        {3, 0xCB, value & 0xF9, 0x27},               /* a prefixed instruction; DAA */
        {5, 0x06, 1 + value % 32, 0x05, 0x20, 0xFD}, /* a wait */
    };
    const uint8_t *piece = pieces[draw(seed, IRR_COUNT(pieces))];
    memcpy(code, piece + 1, piece[0]);
    return piece[0];
}

void exercise_make_program(uint64_t seed, uint8_t program[EXERCISE_PROGRAM_BYTES])
{
    static const uint8_t ending[] = {
        0x3E,
        0x31,
        0xE0,
        0x00,
        0xE0,
        0x4D, /* select no keys; ask for the other speed */
        0xAF,
        0xE0,
        0x70, /* clear SVBK, which a Game Boy lacks */
        0xF0,
        0x70,
        0x3C,
        0x28,
        0x02, /* if it still reads 0xFF, skip the next */
        0x10,
        0x00, /* STOP */
        0xC3,
        ROM_PROGRAM_AT & 0xFF,
        ROM_PROGRAM_AT >> 8,
    };
    memset(program, 0, EXERCISE_PROGRAM_BYTES);
    size_t at = 0, longest_piece = 5;
    while (at + longest_piece + sizeof(ending) <= EXERCISE_PROGRAM_BYTES) {
        at += write_piece(&seed, program + at);
    }
    memcpy(program + at, ending, sizeof(ending));
}

/* ---- Running ---- */

typedef struct {
    console_config_t config;
    console_t *console;
    console_frame_t *state;
    uint64_t hash, slice_seed;
} exercise_t;

static void note_edge(void *user, int64_t time_ns, bool on)
{
    exercise_t *exercise = user;
    exercise->hash = irr_hash_word(exercise->hash, (uint64_t)time_ns * 2 + on);
}

static bool sense_flicker(void *user, int64_t time_ns)
{
    (void)user;
    return time_ns % LIGHT_PERIOD_NS < LIGHT_PERIOD_NS / 2;
}

static void open_console(exercise_t *exercise)
{
    char error[CONSOLE_ERROR_BYTES];
    exercise->console = console_open(&exercise->config, error);
    if (!exercise->console) {
        abort();
    }
    exercise->console->port->wiring =
        (irr_wiring_t){.user = exercise, .led = note_edge, .sense = sense_flicker};
}

static void run_frame_in_slices(exercise_t *exercise)
{
    const console_class_t *class = exercise->console->class;
    uint64_t *seed = &exercise->slice_seed;
    while (!class->run(exercise->console, exercise->console->time_ns + draw(seed, 200000))) {
        if (draw(seed, 100) == 0) {
            class->save(exercise->console, exercise->state);
            class->close(exercise->console);
            open_console(exercise);
            console_restore(exercise->console, exercise->state);
        }
    }
}

static void note_frame(exercise_t *exercise)
{
    const console_frame_t *frame = exercise->state;
    exercise->console->class->save(exercise->console, exercise->state);
    uint64_t hash = irr_hash_word(exercise->hash, portable_fingerprint(exercise->console, frame));
    hash = irr_hash(hash, frame, offsetof(console_frame_t, samples));
    hash = irr_hash(hash, frame->samples, frame->sample_count * sizeof(frame->samples[0]));
    exercise->hash = irr_hash(hash, frame->pixels, sizeof(uint32_t) * GB_WIDTH * GB_HEIGHT);
}

uint64_t exercise_rom(const uint8_t *rom, size_t size, int frames, int sliced)
{
    static uint8_t file[CONSOLE_MAX_BATTERY_BYTES];
    exercise_t exercise = {
        .config = {
            .rom = rom, .rom_size = size, .unix_s = START_UNIX_S, .core = CONSOLE_CORE_PORTABLE}};
    open_console(&exercise);
    const console_class_t *class = exercise.console->class;
    exercise.state = malloc(exercise.console->state_bytes);
    for (int frame = 0; frame < frames; frame++) {
        class->set_input(exercise.console, frame % 20 < 3 ? KEY_A | KEY_START : 0);
        if (sliced) {
            run_frame_in_slices(&exercise);
        } else {
            class->run(exercise.console, IRR_NEVER);
        }
        note_frame(&exercise);
    }
    size_t file_size =
        class->battery(exercise.console, exercise.state, START_UNIX_S + 1000, file, &(size_t){0});
    class->close(exercise.console);
    free(exercise.state);
    return irr_hash(exercise.hash, file, file_size);
}

uint64_t exercise_random_rom(uint32_t seed, int frames, int sliced)
{
    static const uint8_t types[] = {0x09, 0x03, 0x06, 0x10, 0x1B, 0xFE, 0xFF};
    uint8_t program[EXERCISE_PROGRAM_BYTES];
    exercise_make_program(seed, program);
    rom_plan_t plan = {types[seed % IRR_COUNT(types)], 3, seed % 2, 4, program, sizeof(program)};
    size_t size;
    uint8_t *rom = rom_make(&plan, &size);
    uint64_t hash = exercise_rom(rom, size, frames, sliced);
    free(rom);
    return hash;
}
