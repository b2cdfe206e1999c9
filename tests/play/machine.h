/* A console for a test, with its ROM and room for a state. */
#pragma once

#include "client/consoles/console.h"
#include "tests/support/test.h"

#define TEST_ROM(name) BUILD_DIR "/roms/" name
#define MACHINE_PATH_BYTES 1024
#define TEST_UNIX_S 1700000000

typedef struct {
    console_t *console;
    uint8_t *rom;
    size_t rom_size;
    void *state;
    uint8_t battery[CONSOLE_MAX_BATTERY_BYTES];
    size_t battery_size;
} test_machine_t;

/* The core that machine_open() uses. */
extern console_core_t machine_core;

/* Whether the folder that IRRELAY_ROMS names holds this game. */
bool machine_find_game(const char *name, char path[MACHINE_PATH_BYTES]);

/* The save begins with `size` bytes of `save`. The rest is blank, and it has no clock. */
test_machine_t *machine_open(const char *rom, const void *save, size_t size);
void machine_close(test_machine_t *machine);
void machine_run_frame(test_machine_t *machine, uint64_t input);
/* Saves the state and fills in `battery`, which it returns. */
const uint8_t *machine_battery(test_machine_t *machine);

typedef struct {
    uint64_t memory, video, sound;
} fingerprint_t;

fingerprint_t machine_fingerprint(const console_t *console, const void *state);
