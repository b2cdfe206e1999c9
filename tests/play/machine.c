#include "tests/play/machine.h"

#include "client/play/disk.h"
#include "client/consoles/mgba_gb/gb.h"
#include "client/consoles/mgba_gba/gba_machine.h"
#include "client/consoles/portable/portable.h"
#include "proto/base/hash.h"

console_core_t machine_core;

bool machine_find_game(const char *name, char path[MACHINE_PATH_BYTES])
{
    const char *folder = getenv("IRRELAY_ROMS");
    struct stat status;
    return folder && snprintf(path, MACHINE_PATH_BYTES, "%s/%s", folder, name) > 0 &&
           stat(path, &status) == 0;
}

test_machine_t *machine_open(const char *rom, const void *save, size_t size)
{
    test_machine_t *machine = calloc(1, sizeof(*machine));
    assert_non_null(machine);
    console_config_t config = {.unix_s = TEST_UNIX_S, .core = machine_core};
    struct stat status;
    assert_int_equal(disk_read(rom, SIZE_MAX, &machine->rom, &config.rom_size, &status), 0);
    config.rom = machine->rom;
    machine->rom_size = config.rom_size;
    char error[CONSOLE_ERROR_BYTES];
    console_t *console = machine->console = console_open(&config, error);
    assert_non_null(console);
    machine->state = malloc(console->state_bytes);
    if (size > 0) {
        size_t clock_bytes = 0;
        console->class->save(console, machine->state);
        size_t whole = gba_is(console) ? (size > SIZE_CART_SRAM ? size : SIZE_CART_SRAM)
                                       : console->class->battery(console, machine->state, 0,
                                                                 machine->battery, &clock_bytes);
        memset(machine->battery, 0xFF, sizeof(machine->battery));
        memcpy(machine->battery, save, size);
        assert_true(
            console->class->load_battery(console, machine->battery, whole - clock_bytes, error));
    }
    return machine;
}

void machine_close(test_machine_t *machine)
{
    machine->console->class->close(machine->console);
    free(machine->state);
    free(machine->rom);
    free(machine);
}

void machine_run_frame(test_machine_t *machine, uint64_t input)
{
    console_t *console = machine->console;
    console->class->set_input(console, input);
    while (!console->class->run(console, IRR_NEVER)) {
    }
}

const uint8_t *machine_battery(test_machine_t *machine)
{
    console_t *console = machine->console;
    size_t clock_bytes;
    console->class->save(console, machine->state);
    machine->battery_size = console->class->battery(console, machine->state, TEST_UNIX_S,
                                                    machine->battery, &clock_bytes);
    return machine->battery;
}

static uint64_t gba_fingerprint(const gba_state_t *state)
{
    uint64_t hash = irr_hash(0, state->cpu.gprs, sizeof(state->cpu.gprs));
    hash = irr_hash(hash, &state->time_ns, sizeof(state->time_ns));
    hash = irr_hash(hash, state->internal_ram, sizeof(state->internal_ram));
    hash = irr_hash(hash, state->work_ram, sizeof(state->work_ram));
    return irr_hash(hash, state->live.battery, SIZE_CART_SRAM);
}

fingerprint_t machine_fingerprint(const console_t *console, const void *state)
{
    const console_frame_t *frame = state;
    size_t pixels = (size_t)console->width * (size_t)console->height;
    return (fingerprint_t){
        gba_is(console)        ? gba_fingerprint(state)
        : portable_is(console) ? portable_fingerprint(console, state)
                               : gb_fingerprint(console, state),
        irr_hash(0, frame->pixels, pixels * sizeof(frame->pixels[0])),
        irr_hash(0, frame->samples, frame->sample_count * sizeof(frame->samples[0])),
    };
}
