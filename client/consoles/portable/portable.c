/* The machine as a console: opening it, running it, and its states and save files. */
#include "client/consoles/portable/portable.h"

#include "client/consoles/gb_common/infrared.h"
#include "client/consoles/portable/machine.h"
#include "proto/base/hash.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    console_frame_t frame;
    bool led;
    uint8_t unused[7];
    gb_state_t machine; /* it ends with the last byte of RAM that the cartridge has */
} snapshot_t;

/* ---- Running ---- */

static void set_input(console_t *console, uint64_t input)
{
    gb_joypad_set_keys((gb_t *)console, (uint8_t)input);
}

static void stop(console_t *console)
{
    gb_t *gb = (gb_t *)console;
    gb->until = 0;
    gb_alert_cpu(gb);
}

static bool run(console_t *console, int64_t until_ns)
{
    gb_t *gb = (gb_t *)console;
    gb_ppu_t *ppu = &gb->state.ppu;
    if (ppu->frame_ended) {
        ppu->frame_ended = false;
        gb->frame.sample_count = 0;
    }
    gb->until = gb_ticks_from_ns(until_ns);
    while (gb->state.now < gb->until && !ppu->frame_ended) {
        gb_cpu_run(gb);
        gb_events_catch_up(gb);
    }
    console->time_ns = gb->frame.time_ns = gb_now_ns(gb);
    gb->frame.number += ppu->frame_ended;
    return ppu->frame_ended;
}

/* ---- States ---- */

static size_t machine_bytes(const gb_t *gb)
{
    return offsetof(gb_state_t, cartridge.ram) + gb->header.ram_bytes;
}

static void save(console_t *console, void *state)
{
    const gb_t *gb = (gb_t *)console;
    snapshot_t *snapshot = state;
    gb_copy_frame(&snapshot->frame, &gb->frame);
    snapshot->led = console->led;
    memcpy(&snapshot->machine, &gb->state, machine_bytes(gb));
}

static void restore(console_t *console, const void *state)
{
    gb_t *gb = (gb_t *)console;
    const snapshot_t *snapshot = state;
    gb_copy_frame(&gb->frame, &snapshot->frame);
    console->led = snapshot->led;
    console->time_ns = snapshot->frame.time_ns;
    memcpy(&gb->state, &snapshot->machine, machine_bytes(gb));
    gb_bus_map(gb);
}

uint64_t portable_fingerprint(const console_t *console, const void *state)
{
    const snapshot_t *snapshot = state;
    return irr_hash(snapshot->led, &snapshot->machine, machine_bytes((const gb_t *)console));
}

/* ---- The battery ---- */

static bool load_battery(console_t *console, const uint8_t *file, size_t size,
                         char error[CONSOLE_ERROR_BYTES])
{
    gb_t *gb = (gb_t *)console;
    gb_clock_t clock = gb_rtc_get(&gb->state.rtc);
    if (!gb_battery_read(&gb->battery, file, size, &gb->config, gb->state.cartridge.ram, &clock,
                         error)) {
        return false;
    }
    gb_rtc_set(gb, &clock);
    gb->header.has_battery = true; /* whatever the header says */
    return true;
}

static size_t battery(console_t *console, const void *state, int64_t unix_s,
                      uint8_t file[CONSOLE_MAX_BATTERY_BYTES], size_t *clock_bytes)
{
    const gb_t *gb = (gb_t *)console;
    const gb_state_t *machine = &((const snapshot_t *)state)->machine;
    *clock_bytes = 0;
    if (!gb->header.has_battery) {
        return 0;
    }
    return gb_battery_write(&gb->battery, machine->cartridge.ram, gb_rtc_get(&machine->rtc), unix_s,
                            file, clock_bytes);
}

/* ---- Opening ---- */

static void close_console(console_t *console)
{
    free(console);
}

static const console_class_t portable_class = {
    close_console, set_input, run, stop, save, restore, load_battery, battery, portable_fingerprint,
};

bool portable_is(const console_t *console)
{
    return console->class == &portable_class;
}

/* No boot ROM runs: each piece begins as one would have left it. All else begins as zero. */
static void power_on(gb_t *gb)
{
    gb_events_power_on(gb);
    gb_cpu_power_on(gb);
    gb_timer_power_on(gb);
    gb_serial_power_on(gb);
    gb_dma_power_on(gb);
    gb_apu_power_on(gb);
    gb_ppu_power_on(gb);
    gb_cartridge_power_on(gb);
    gb_rtc_power_on(gb);
    gb_bus_map(gb);
}

static void describe(gb_t *gb)
{
    const gb_header_t *header = &gb->header;
    bool is_huc3 = header->mapper == GB_MAPPER_HUC3;
    gb->battery.ram_bytes = header->ram_bytes;
    gb->battery.nibbles = header->mapper == GB_MAPPER_MBC2;
    if (header->has_clock) {
        gb->battery.clock = is_huc3 ? GB_CLOCK_HUC3 : GB_CLOCK_MBC3;
    }
    gb->frame.sample_rate_hz = GB_SAMPLE_RATE_HZ;

    console_t *console = &gb->console;
    console->class = &portable_class;
    memcpy(console->title, header->title, sizeof(console->title));
    console->width = GB_WIDTH;
    console->height = GB_HEIGHT;
    console->state_bytes = offsetof(snapshot_t, machine) + machine_bytes(gb);
    console->abilities = IRRELAY_CAN_INFRARED;
    console->sensor = gb_sensor();
}

static console_t *open_console(const console_config_t *config, char error[CONSOLE_ERROR_BYTES])
{
    gb_header_t header = gb_read_header(config->rom, config->rom_size);
    if (header.mapper == GB_MAPPER_OTHER) {
        snprintf(error, CONSOLE_ERROR_BYTES,
                 "the portable core cannot emulate this kind of cartridge (type 0x%02X)",
                 header.type);
        return NULL;
    }
    gb_t *gb = calloc(1, sizeof(*gb));
    if (!gb) {
        snprintf(error, CONSOLE_ERROR_BYTES, "out of memory");
        return NULL;
    }
    gb->config = *config;
    gb->header = header;
    describe(gb);
    power_on(gb);
    return &gb->console;
}

const console_kind_t console_portable = {gb_is_rom, open_console};
