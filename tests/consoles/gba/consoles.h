/* Emulated GBAs that run our test ROMs. */
#pragma once

#include "client/consoles/mgba_gba/gba.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline console_t *open_bytes(const uint8_t *rom, size_t size)
{
    char error[CONSOLE_ERROR_BYTES];
    console_t *console = console_open(&(console_config_t){rom, size, 1700000000}, error);
    assert_non_null(console);
    return console;
}

/* The GBA keeps a copy of the ROM. `code` may replace the header's game code. */
static inline console_t *open_rom(const char *name, const char *code)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/roms/%s", BUILD_DIR, name);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    static uint8_t rom[32768];
    size_t size = fread(rom, 1, sizeof rom, file);
    fclose(file);
    if (code) {
        memcpy(rom + 0xAC, code, 4); /* NOLINT(bugprone-not-null-terminated-result) */
    }
    return open_bytes(rom, size);
}

static inline void run_frames(console_t *console, int frames, uint64_t input)
{
    for (; frames > 0; frames--) {
        console->class->set_input(console, input);
        assert_true(console->class->run(console, IRR_NEVER));
    }
}

typedef struct {
    uint8_t bytes[CONSOLE_MAX_BATTERY_BYTES];
    size_t size, clock_bytes;
} battery_t;

/* Valid until the next call. */
static inline const battery_t *battery_of(console_t *console)
{
    static battery_t battery;
    void *state = malloc(console->state_bytes);
    console->class->save(console, state);
    battery.size = console->class->battery(console, state, 0, battery.bytes, &battery.clock_bytes);
    free(state);
    return &battery;
}

/* A halfword that the ROM has recorded. */
static inline unsigned recorded(console_t *console, size_t index)
{
    const uint8_t *bytes = battery_of(console)->bytes + 2 * index;
    return bytes[0] | bytes[1] << 8;
}
