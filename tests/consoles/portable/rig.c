#include "tests/consoles/portable/rig.h"

#include <stdlib.h>

gb_t *rig_open(rom_plan_t plan)
{
    console_config_t config = {.unix_s = RIG_UNIX_S, .core = CONSOLE_CORE_PORTABLE};
    config.rom = rom_make(&plan, &config.rom_size);
    char error[CONSOLE_ERROR_BYTES];
    gb_t *gb = (gb_t *)console_open(&config, error);
    assert_non_null(gb);
    step(gb);
    poke(gb, GB_IF, 0);
    if (!plan.program) {
        gb_cpu_halt(gb);
    }
    return gb;
}

void rig_close(gb_t *gb)
{
    free((void *)gb->config.rom);
    gb->console.class->close(&gb->console);
}

uint8_t peek(gb_t *gb, uint16_t address)
{
    return gb_bus_read(gb, address);
}

void poke(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_bus_write(gb, address, value);
}

bool take_interrupt(gb_t *gb, gb_interrupt_t interrupt)
{
    uint8_t requested = peek(gb, GB_IF);
    poke(gb, GB_IF, requested & ~interrupt);
    return requested & interrupt;
}

int step(gb_t *gb)
{
    int64_t before = gb->state.now;
    gb->console.class->run(&gb->console, gb->console.time_ns + 1);
    return (int)((gb->state.now - before) / gb_cycle_ticks(gb, 1));
}

void run_cycles(gb_t *gb, int64_t cycles)
{
    int64_t until_ns = gb_ticks_to_ns(gb->state.now + gb_cycle_ticks(gb, cycles));
    while (gb->console.time_ns < until_ns) {
        gb->console.class->run(&gb->console, until_ns);
    }
}

void run_frame(gb_t *gb)
{
    assert_true(gb->console.class->run(&gb->console, IRR_NEVER));
}

void run_to_line(gb_t *gb, uint8_t line)
{
    while (peek(gb, GB_LY) == line) {
        step(gb);
    }
    while (peek(gb, GB_LY) != line) {
        step(gb);
    }
}

size_t rig_save_file(gb_t *gb, int64_t unix_s, uint8_t file[CONSOLE_MAX_BATTERY_BYTES])
{
    console_t *console = &gb->console;
    void *state = malloc(console->state_bytes);
    console->class->save(console, state);
    size_t size = console->class->battery(console, state, unix_s, file, &(size_t){0});
    free(state);
    return size;
}
