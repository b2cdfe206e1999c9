#include "client/consoles/console.h"

#include "client/consoles/gb_header.h"

#include <stdio.h>

enum {
    GBA_HEADER_BYTES = 0xC0
};

extern const console_kind_t console_gb, console_gba, console_portable;

bool console_is_gba_rom(const uint8_t *rom, size_t size)
{
    /* A header begins with a branch, and has one fixed byte. */
    return size >= GBA_HEADER_BYTES && rom[3] == 0xEA && rom[0xB2] == 0x96;
}

bool console_has_core(console_core_t core)
{
#ifdef IRRELAY_MGBA
    (void)core;
    return true;
#else
    return core != CONSOLE_CORE_MGBA;
#endif
}

/* NULL if the core does not play this. */
static const console_kind_t *kind_of(console_core_t core, const uint8_t *rom, size_t size)
{
#ifdef IRRELAY_MGBA
    if (core != CONSOLE_CORE_PORTABLE && !(core == CONSOLE_CORE_MIRROR && gb_is_rom(rom, size))) {
        console_silence_library();
        return console_gb.knows_rom(rom, size)    ? &console_gb
               : console_gba.knows_rom(rom, size) ? &console_gba
                                                  : NULL;
    }
#endif
    return core != CONSOLE_CORE_MGBA && console_portable.knows_rom(rom, size) ? &console_portable
                                                                              : NULL;
}

bool console_is_rom(const uint8_t *rom, size_t size)
{
    return kind_of(CONSOLE_CORE_DEFAULT, rom, size) || console_is_gba_rom(rom, size);
}

static const char *why_no_kind(const console_config_t *config)
{
    if (!console_has_core(config->core)) {
        return "this build does not have libmgba";
    }
    if (console_is_gba_rom(config->rom, config->rom_size)) {
        return "this is a GBA game, and the portable core plays only Game Boy and Game Boy Color "
               "games";
    }
    return console_is_rom(config->rom, config->rom_size)
               ? "the portable core cannot emulate this kind of cartridge"
               : "not a Game Boy or GBA ROM";
}

console_t *console_open(const console_config_t *config, char error[CONSOLE_ERROR_BYTES])
{
    const console_kind_t *kind = kind_of(config->core, config->rom, config->rom_size);
    if (!kind) {
        snprintf(error, CONSOLE_ERROR_BYTES, "%s", why_no_kind(config));
        return NULL;
    }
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
