/* The portable core, with any cartridge, program and save file. Between runs the input may also
 * write to any address, which takes the fuzzer to the hardware sooner than a program would. */
#include "client/consoles/portable/machine.h"
#include "tests/consoles/portable/exercise.h"
#include "tests/consoles/portable/rom.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#define START_UNIX_S 1800000000
#define MAX_PLAY_NS (40 * IRR_MS)
#define WAIT_STEP_NS (20 * IRR_US)

static uint8_t written[CONSOLE_MAX_BATTERY_BYTES];

/* The input gives the file's end. The RAM before it is all alike, and may be left out. */
static void load_save(gb_t *gb, irr_reader_t *input)
{
    uint8_t shape = irr_read_u8(input);
    irr_reader_t end = fuzz_take(input);
    size_t ram_bytes = gb->header.ram_bytes * (shape % 3), size = ram_bytes + irr_unread(&end);
    uint8_t *file = malloc(size + !size);
    memset(file, shape, ram_bytes);
    memcpy(file + ram_bytes, end.at, irr_unread(&end));
    char error[CONSOLE_ERROR_BYTES];
    if (!gb->console.class->load_battery(&gb->console, file, size, error)) {
        fuzz_require_clean(error);
    }
    free(file);
}

static void run_for(gb_t *gb, int64_t span_ns)
{
    console_t *console = &gb->console;
    for (int64_t until_ns = console->time_ns + span_ns; console->time_ns < until_ns;) {
        console->class->run(console, until_ns);
        require(console->time_ns < until_ns + 10 * IRR_US);
        require(gb->frame.sample_count < CONSOLE_MAX_SAMPLES);
    }
}

static void play(gb_t *gb, irr_reader_t script)
{
    while (irr_unread(&script) > 0 && gb->console.time_ns < MAX_PLAY_NS) {
        uint16_t address = irr_read_u16(&script);
        uint8_t value = irr_read_u8(&script);
        gb_bus_write(gb, address, value);
        gb_bus_read(gb, address);
        gb->console.class->set_input(&gb->console, value);
        run_for(gb, irr_read_u8(&script) * WAIT_STEP_NS);
    }
}

/* The state has a block of its own, so that the sanitizer sees a read beyond the cartridge's RAM.
 */
static void save_and_reload(console_t *console, const console_config_t *config)
{
    void *state = malloc(console->state_bytes);
    console->class->save(console, state);
    console->class->restore(console, state);
    size_t size = console->class->battery(console, state, START_UNIX_S + 1, written, &(size_t){0});
    free(state);

    char error[CONSOLE_ERROR_BYTES];
    console_t *next = console_open(config, error);
    require(size == 0 || next->class->load_battery(next, written, size, error));
    next->class->close(next);
}

void fuzz_one(irr_reader_t input)
{
    rom_plan_t plan = {.type = irr_read_u8(&input)};
    plan.ram_code = irr_read_u8(&input);
    uint8_t choices = irr_read_u8(&input);
    plan.color = choices & 1;
    plan.banks = choices >> 1 & 7;
    irr_reader_t program = fuzz_take(&input);
    plan.program = program.at;
    plan.program_bytes = irr_unread(&program);

    console_config_t config = {.unix_s = START_UNIX_S, .core = CONSOLE_CORE_PORTABLE};
    uint8_t *rom = rom_make(&plan, &config.rom_size);
    config.rom = rom;
    char error[CONSOLE_ERROR_BYTES];
    console_t *console = console_open(&config, error);
    if (console) {
        load_save((gb_t *)console, &input);
        play((gb_t *)console, input);
        save_and_reload(console, &config);
        console->class->close(console);
    }
    free(rom);
}

void fuzz_seeds(void)
{
    static const uint8_t types[] = {0x09, 0x03, 0x06, 0x10, 0x1B, 0xFE, 0xFF};
    static const uint8_t footer_sizes[] = {0, 0, 0, 48, 0, 136, 0};
    for (size_t i = 0; i < 2 * IRR_COUNT(types); i++) {
        uint8_t program[EXERCISE_PROGRAM_BYTES];
        exercise_make_program(i, program);
        irr_writer_t *seed = seed_begin();
        irr_write_bytes(seed, (uint8_t[]){types[i / 2], 2 + i % 3, (uint8_t)i}, 3);
        fuzz_put(seed, program, 1024);
        irr_write_u8(seed, 1);
        fuzz_put(seed, program, footer_sizes[i / 2]);
        for (uint16_t address = 0; address < 0xC000; address += 0x2000) {
            irr_write_u16(seed, address);
            irr_write_bytes(seed, (uint8_t[]){0x0A, 200}, 2);
        }
        seed_end();
    }
}
