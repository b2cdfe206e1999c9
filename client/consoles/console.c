#include "client/consoles/console.h"

#include <stdio.h>

extern const console_kind_t console_gb, console_gba;

static const console_kind_t *const kinds[] = {
    &console_gb,
    &console_gba,
};

const console_kind_t *console_kind_of(const uint8_t *rom, size_t size)
{
    for (size_t i = 0; i < IRR_COUNT(kinds); i++) {
        if (kinds[i]->knows_rom(rom, size)) {
            return kinds[i];
        }
    }
    return NULL;
}

console_t *console_open(const console_config_t *config, char error[CONSOLE_ERROR_BYTES])
{
    const console_kind_t *kind = console_kind_of(config->rom, config->rom_size);
    if (!kind) {
        snprintf(error, CONSOLE_ERROR_BYTES, "not a Game Boy or GBA ROM");
        return NULL;
    }
    console_silence_library();
    console_t *console = kind->open(config, error);
    if (console) {
        console->unwired_port.until_ns = IRR_NEVER;
        console->port = &console->unwired_port;
    }
    return console;
}

void console_restore(console_t *console, const void *state)
{
    console->class->restore(console, state);
    console->port->outputs = (irr_outputs_t){console->time_ns, console->led, console->offer};
}

/* ---- As a public console ---- */

static bool run(void *user, irrelay_port_t *port)
{
    console_t *console = user;
    console->port = port;
    return console->class->run(console, irrelay_port_until_ns(port));
}

static int64_t read_time(void *console)
{
    return ((const console_t *)console)->time_ns;
}

static void set_input(void *console, uint64_t input)
{
    ((console_t *)console)->class->set_input(console, input);
}

static void save(void *console, void *state)
{
    ((console_t *)console)->class->save(console, state);
}

static void restore(void *console, const void *state)
{
    ((console_t *)console)->class->restore(console, state);
}

irrelay_console_t console_describe(console_t *console, const uint8_t *rom, size_t rom_size)
{
    return (irrelay_console_t){
        .size = sizeof(irrelay_console_t),
        .user = console,
        .abilities = console->abilities | IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
        .rom = rom,
        .rom_size = rom_size,
        .sensor_tail_ns = console->sensor.tail_ns,
        .sensor_fade_ns = console->sensor.fade_ns,
        .run = run,
        .time_ns = read_time,
        .set_input = set_input,
        .state_bytes = console->state_bytes,
        .save = save,
        .restore = restore,
    };
}
