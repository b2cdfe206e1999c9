/* GBA save files. Only a file's size and its end are looked at, so the input is just those. */
#include "client/consoles/console.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>

#define MEMORY_STEP_BYTES 512

void fuzz_one(irr_reader_t input)
{
    static const char *const memories[] = {"", "SRAM_V113", "EEPROM_V124", "FLASH1M_V103"};
    static uint8_t rom[1024] = {[3] = 0xEA, [0xB2] = 0x96}, written[CONSOLE_MAX_BATTERY_BYTES];
    uint8_t cartridge = irr_read_u8(&input);
    snprintf((char *)rom + 0xAC, 5, cartridge & 4 ? "BPEE" : "NONE"); /* the first has a clock */
    snprintf((char *)rom + 0x100, 16, "%s", memories[cartridge % IRR_COUNT(memories)]);
    size_t zeros = irr_read_u16(&input) % 300 * (size_t)MEMORY_STEP_BYTES;
    size_t size = zeros + irr_unread(&input);
    uint8_t *file = calloc(size + !size, 1);
    memcpy(file + zeros, input.at, irr_unread(&input));

    char error[CONSOLE_ERROR_BYTES];
    console_t *console = console_open(
        &(console_config_t){.rom = rom, .rom_size = sizeof rom, .unix_s = 1800000000}, error);
    require(console);
    if (console->class->load_battery(console, file, size, error)) {
        void *state = malloc(console->state_bytes);
        console->class->save(console, state);
        console->class->battery(console, state, 1800000001, written, &(size_t){0});
        free(state);
    }
    console->class->close(console);
    free(file);
}

void fuzz_seeds(void)
{
    static const uint16_t steps[] = {1, 16, 64, 128, 256};
    static const uint8_t clock[16] = {0x26, 0x12, 0x20, 0, 1, 2, 3, 0x40, 0, 0, 0, 0x60};
    for (size_t i = 0; i < 4 * IRR_COUNT(steps); i++) {
        irr_writer_t *seed = seed_begin();
        irr_write_u8(seed, (uint8_t)(i % 8));
        irr_write_u16(seed, steps[i % IRR_COUNT(steps)]);
        irr_write_bytes(seed, clock, i & 4 ? sizeof clock : 0);
        seed_end();
    }
}
