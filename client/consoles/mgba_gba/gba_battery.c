/* A GBA save: 512 bytes to 128 KiB of memory, and after it mGBA's footer if there is a clock. */
#include "client/consoles/mgba_gba/gba_machine.h"

#include "client/consoles/battery/little_endian.h"

#include <mgba-util/vfs.h>

#define CLOCK_TIME_BYTES 7
#define CLOCK_UNIX_OFFSET 8

/* A game names its kind of memory in a string that its save library leaves in the ROM. */
static size_t least_bytes_named(const uint8_t *rom, size_t size)
{
    static const struct {
        const char *name;
        size_t bytes;
    } kinds[] = {
        {"EEPROM_V", SIZE_CART_EEPROM512},  {"SRAM_V", SIZE_CART_SRAM},
        {"SRAM_F_V", SIZE_CART_SRAM},       {"FLASH_V", SIZE_CART_FLASH512},
        {"FLASH512_V", SIZE_CART_FLASH512}, {"FLASH1M_V", SIZE_CART_FLASH1M},
    };
    size_t least = SIZE_MAX; /* a few games name several kinds */
    for (size_t at = 0; at + sizeof "FLASH512_V" < size; at += 4) {
        for (size_t i = 0; i < IRR_COUNT(kinds); i++) {
            if (rom[at] == (uint8_t)kinds[i].name[0] && kinds[i].bytes < least &&
                memcmp(rom + at, kinds[i].name, strlen(kinds[i].name)) == 0) {
                least = kinds[i].bytes;
            }
        }
    }
    return least == SIZE_MAX ? 0 : least;
}

/* 0 until the library knows the kind of memory, from its list of games or the first access. */
static size_t used_bytes(const struct GBASavedata *savedata)
{
    return savedata->type == SAVEDATA_AUTODETECT ? 0 : GBASavedataSize(savedata);
}

bool gba_battery_attach(machine_t *machine, const console_config_t *config)
{
    /* The library works in our buffer, so the memory stays in place whatever kind it turns out to
     * be, and however often that discovery is rolled back. */
    struct GBASavedata *savedata = &machine->board->memory.savedata;
    memset(machine->live.battery, 0xFF, sizeof machine->live.battery);
    struct VFile *file = VFileFromMemory(machine->live.battery, sizeof machine->live.battery);
    if (!file) {
        return false;
    }
    GBALoadSave(machine->board, file);
    machine->has_clock_shift = config->has_clock_shift;
    machine->clock_shift_s = config->clock_shift_s;
    savedata->mapMode = MAP_READ; /* or it would write the clock's footer into the buffer */
    machine->least_battery_bytes = savedata->type == SAVEDATA_AUTODETECT
                                       ? least_bytes_named(config->rom, config->rom_size)
                                       : used_bytes(savedata);
    return true;
}

static int from_bcd(uint8_t byte)
{
    return (byte >> 4) * 10 + (byte & 0xF);
}

static uint8_t to_bcd(int value)
{
    return (uint8_t)(value / 10 << 4 | value % 10);
}

int64_t gba_clock_shift_s(const console_t *console, int64_t unix_s)
{
    const machine_t *machine = (const machine_t *)console;
    if (machine->has_clock_shift) {
        return machine->clock_shift_s;
    }
    time_t time = (time_t)(unix_s - machine->board->memory.hw.rtc.offset);
    struct tm shown;
    return localtime_r(&time, &shown) ? timegm(&shown) - unix_s : 0;
}

/* The library has just read the time in this machine's zone. The game gets the first bit of it only
 * with its next write, so it can still be replaced. */
void gba_battery_shift_clock(machine_t *machine)
{
    struct GBARTC *clock = &machine->board->memory.hw.rtc;
    time_t time = (time_t)(clock->lastLatch + machine->clock_shift_s);
    struct tm shown;
    if (!machine->has_clock_shift || !clock->lastLatch || !gmtime_r(&time, &shown)) {
        return;
    }
    int hour = RTCControlIsHour24(clock->control) ? shown.tm_hour : shown.tm_hour % 12;
    const int parts[CLOCK_TIME_BYTES] = {
        (shown.tm_year % 100 + 100) % 100,
        shown.tm_mon + 1,
        shown.tm_mday,
        shown.tm_wday,
        hour,
        shown.tm_min,
        shown.tm_sec,
    };
    for (int i = 0; i < CLOCK_TIME_BYTES; i++) {
        clock->time[i] = to_bcd(parts[i]);
    }
}

/* The footer has what the clock showed, its control register, and when that was. */
static void set_clock(struct GBARTC *clock, const uint8_t *footer)
{
    struct tm shown = {
        .tm_year = from_bcd(footer[0]) + 100,
        .tm_mon = from_bcd(footer[1]) - 1,
        .tm_mday = from_bcd(footer[2]),
        .tm_hour = from_bcd(footer[4]),
        .tm_min = from_bcd(footer[5]),
        .tm_sec = from_bcd(footer[6]),
        .tm_isdst = -1,
    };
    uint64_t unix_s = le_get(footer + CLOCK_UNIX_OFFSET, CLOCK_FOOTER_BYTES - CLOCK_UNIX_OFFSET);
    if (unix_s == 0 || unix_s > UINT32_MAX) {
        return; /* never read, or no clock's */
    }
    memcpy(clock->time, footer, CLOCK_TIME_BYTES);
    if (footer[CLOCK_TIME_BYTES] != 1) { /* some cartridge readers write 1 for "unknown" */
        clock->control = footer[CLOCK_TIME_BYTES];
    }
    clock->lastLatch = (time_t)unix_s;
    clock->offset = clock->lastLatch - mktime(&shown);
}

bool gba_battery_load(console_t *console, const uint8_t *file, size_t size,
                      char error[CONSOLE_ERROR_BYTES])
{
    machine_t *machine = (machine_t *)console;
    bool has_footer = size > CLOCK_FOOTER_BYTES && size % SIZE_CART_EEPROM512 == CLOCK_FOOTER_BYTES;
    size_t bytes = has_footer ? size - CLOCK_FOOTER_BYTES : size;
    if (bytes < SIZE_CART_EEPROM512 || bytes > SIZE_CART_FLASH1M) {
        snprintf(error, CONSOLE_ERROR_BYTES,
                 "it has %zu bytes, but a GBA save has 512 bytes or 8, 32, 64 or 128 KiB", size);
        return false;
    }
    /* Some emulators pad their saves. A larger file is fine, and keeps its size. */
    if (bytes < machine->least_battery_bytes) {
        snprintf(error, CONSOLE_ERROR_BYTES, "it has %zu bytes, but this cartridge keeps %zu", size,
                 machine->least_battery_bytes);
        return false;
    }
    memcpy(machine->live.battery, file, bytes);
    machine->loaded_battery_bytes = bytes;
    machine->has_footer = has_footer;
    if (has_footer) {
        memcpy(machine->footer, file + bytes, CLOCK_FOOTER_BYTES);
        set_clock(&machine->board->memory.hw.rtc, machine->footer);
    }
    return true;
}

size_t gba_battery_write(console_t *console, const void *bytes, int64_t unix_s,
                         uint8_t file[CONSOLE_MAX_BATTERY_BYTES], size_t *clock_bytes)
{
    (void)unix_s; /* the footer pairs a reading with the time at which it was taken */
    const machine_t *machine = (machine_t *)console;
    const gba_state_t *state = bytes;
    const struct GBACartridgeHardware *hardware = &state->board.memory.hw;
    size_t size = used_bytes(&state->board.memory.savedata);
    /* The library takes large flash for small until the game first changes its bank. */
    size = size > 0 && size < machine->least_battery_bytes ? machine->least_battery_bytes : size;
    size = size > machine->loaded_battery_bytes ? size : machine->loaded_battery_bytes;
    memcpy(file, state->live.battery, size);

    bool clock_was_read = (hardware->devices & HW_RTC) && hardware->rtc.lastLatch;
    *clock_bytes = size > 0 && (clock_was_read || machine->has_footer) ? CLOCK_FOOTER_BYTES : 0;
    memcpy(file + size, machine->footer, CLOCK_FOOTER_BYTES);
    if (clock_was_read) {
        memcpy(file + size, hardware->rtc.time, CLOCK_TIME_BYTES);
        file[size + CLOCK_TIME_BYTES] = hardware->rtc.control;
        le_put(file + size + CLOCK_UNIX_OFFSET, CLOCK_FOOTER_BYTES - CLOCK_UNIX_OFFSET,
               (uint64_t)hardware->rtc.lastLatch);
    }
    return size + *clock_bytes;
}
