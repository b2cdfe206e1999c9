#include "client/consoles/battery/gb_battery.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MINUTE_S = 60,
    HOUR_S = 3600,
    DAY_S = 86400,
    DAY_MINUTES = 1440,
};

/* An MBC3's footer holds its five registers, their five latched copies, each in 32 bits, and a
 * time stamp of 32 or 64 bits. Early SameBoy wrote five bytes and 64 bits. */
enum {
    MBC3_FOOTER = 48,
    MBC3_SHORT_FOOTER = 44,
    MBC3_EARLY_FOOTER = 13,
    MBC3_LATCHED_AT = 20,
    MBC3_STAMP_AT = 40,
    MBC3_DAYS = 512,
    MBC3_HALTED = 0x40,
    MBC3_OVERFLOWED = 0x80,
};

/* mGBA writes all of a HuC-3's nibbles and a stamp. SameBoy writes a stamp, then the minutes, days,
 * alarm minutes and alarm days in 16 bits each, and whether the alarm is on. */
enum {
    HUC3_MGBA_FOOTER = 136,
    HUC3_MGBA_STAMP_AT = 128,
    HUC3_SAMEBOY_FOOTER = 17,
    HUC3_MINUTES = 0x10,
    HUC3_DAYS = 0x13,
    HUC3_ALARM_MINUTES = 0x58,
    HUC3_ALARM_DAYS = 0x5B,
    HUC3_ALARM_ON = 0x5F,
};
static const uint8_t huc3_counters[] = {HUC3_MINUTES, HUC3_DAYS, HUC3_ALARM_MINUTES,
                                        HUC3_ALARM_DAYS};

static uint64_t get(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    while (size-- > 0) {
        value = value << 8 | bytes[size];
    }
    return value;
}

static void put(uint8_t *bytes, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8) {
        bytes[i] = (uint8_t)value;
    }
}

static void unpack_nibbles(uint8_t *nibbles, const uint8_t *bytes, size_t size, uint8_t high)
{
    for (size_t i = 0; i < size; i++) {
        nibbles[2 * i] = high | (bytes[i] & 0x0F);
        nibbles[2 * i + 1] = high | bytes[i] >> 4;
    }
}

static void pack_nibbles(uint8_t *bytes, const uint8_t *nibbles, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)((nibbles[2 * i] & 0x0F) | nibbles[2 * i + 1] << 4);
    }
}

/* A stamp that is absent or absurd means that the clock has stood still. */
static int64_t get_stamp(const uint8_t *bytes, size_t size, int64_t now_unix_s)
{
    uint64_t stamp = get(bytes, size);
    return stamp > 0 && stamp < (uint64_t)now_unix_s ? (int64_t)stamp : now_unix_s;
}

/* ---- MBC3 ---- */

static int64_t mbc3_seconds(const uint8_t *registers)
{
    int64_t days = registers[3] | (registers[4] & 1) << 8;
    return days * DAY_S + registers[2] * HOUR_S + registers[1] * MINUTE_S + registers[0];
}

static void mbc3_advance(gb_clock_t *clock, int64_t unix_s)
{
    uint8_t *registers = clock->registers;
    if (unix_s > clock->unix_s && !(registers[4] & MBC3_HALTED)) {
        int64_t seconds = mbc3_seconds(registers) + unix_s - clock->unix_s;
        int64_t days = seconds / DAY_S;
        registers[0] = (uint8_t)(seconds % MINUTE_S);
        registers[1] = (uint8_t)(seconds % HOUR_S / MINUTE_S);
        registers[2] = (uint8_t)(seconds % DAY_S / HOUR_S);
        registers[3] = (uint8_t)days;
        registers[4] = (uint8_t)((registers[4] & ~1) | (days >> 8 & 1) |
                                 (days >= MBC3_DAYS ? MBC3_OVERFLOWED : 0));
    }
    clock->unix_s = unix_s;
}

static void mbc3_read(const uint8_t *footer, size_t size, const console_config_t *config,
                      gb_clock_t *clock)
{
    if (size == MBC3_EARLY_FOOTER) {
        memcpy(clock->registers, footer, GB_MBC3_CLOCK_REGISTERS);
        clock->unix_s = get_stamp(footer + GB_MBC3_CLOCK_REGISTERS, 8, config->unix_s);
        return;
    }
    uint8_t latched[GB_MBC3_CLOCK_REGISTERS];
    for (size_t i = 0; i < GB_MBC3_CLOCK_REGISTERS; i++) {
        clock->registers[i] = footer[4 * i];
        latched[i] = footer[MBC3_LATCHED_AT + 4 * i];
    }
    clock->unix_s = get_stamp(footer + MBC3_STAMP_AT, size - MBC3_STAMP_AT, config->unix_s);

    /* mGBA stamps the latched copy, and the others the running one. Only the time at which the
     * file was written tells the two apart. */
    int64_t since_latch_s = mbc3_seconds(clock->registers) - mbc3_seconds(latched);
    if (since_latch_s > 1 && llabs(clock->unix_s + since_latch_s - config->saved_unix_s) <= 1) {
        clock->unix_s += since_latch_s;
    }
}

/* Both copies are current, so it does not matter which of them the reader takes the stamp for. */
static void mbc3_write(const gb_clock_t *clock, uint8_t *footer, size_t size)
{
    if (size == MBC3_EARLY_FOOTER) {
        memcpy(footer, clock->registers, GB_MBC3_CLOCK_REGISTERS);
        put(footer + GB_MBC3_CLOCK_REGISTERS, 8, (uint64_t)clock->unix_s);
        return;
    }
    for (size_t i = 0; i < GB_MBC3_CLOCK_REGISTERS; i++) {
        put(footer + 4 * i, 4, clock->registers[i]);
        put(footer + MBC3_LATCHED_AT + 4 * i, 4, clock->registers[i]);
    }
    put(footer + MBC3_STAMP_AT, size - MBC3_STAMP_AT, (uint64_t)clock->unix_s);
}

/* ---- HuC-3, whose counters have three nibbles ---- */

static unsigned huc3_get(const gb_clock_t *clock, size_t at)
{
    const uint8_t *nibbles = clock->registers + at;
    return (nibbles[0] & 15U) | (nibbles[1] & 15U) << 4 | (nibbles[2] & 15U) << 8;
}

static void huc3_set(gb_clock_t *clock, size_t at, uint64_t value)
{
    for (size_t i = 0; i < 3; i++, value >>= 4) {
        clock->registers[at + i] = value & 15;
    }
}

/* The stamp moves by whole minutes, so that the seconds are not lost. */
static void huc3_advance(gb_clock_t *clock, int64_t unix_s)
{
    int64_t elapsed = irr_max(unix_s - clock->unix_s, 0) / MINUTE_S;
    uint64_t minutes = huc3_get(clock, HUC3_MINUTES) + (uint64_t)elapsed;
    huc3_set(clock, HUC3_MINUTES, minutes % DAY_MINUTES);
    huc3_set(clock, HUC3_DAYS, huc3_get(clock, HUC3_DAYS) + minutes / DAY_MINUTES);
    clock->unix_s = irr_min(clock->unix_s + elapsed * MINUTE_S, unix_s);
}

static void huc3_read(const uint8_t *footer, size_t size, int64_t unix_s, gb_clock_t *clock)
{
    if (size == HUC3_MGBA_FOOTER) {
        unpack_nibbles(clock->registers, footer, HUC3_MGBA_STAMP_AT, 0);
        clock->unix_s = get_stamp(footer + HUC3_MGBA_STAMP_AT, 8, unix_s);
        return;
    }
    clock->unix_s = get_stamp(footer, 8, unix_s);
    for (size_t i = 0; i < IRR_COUNT(huc3_counters); i++) {
        huc3_set(clock, huc3_counters[i], get(footer + 8 + 2 * i, 2));
    }
    clock->registers[HUC3_ALARM_ON] = footer[HUC3_SAMEBOY_FOOTER - 1] & 1;
}

static void huc3_write(const gb_clock_t *clock, uint8_t *footer, size_t size)
{
    if (size == HUC3_MGBA_FOOTER) {
        pack_nibbles(footer, clock->registers, HUC3_MGBA_STAMP_AT);
        put(footer + HUC3_MGBA_STAMP_AT, 8, (uint64_t)clock->unix_s);
        return;
    }
    put(footer, 8, (uint64_t)clock->unix_s);
    for (size_t i = 0; i < IRR_COUNT(huc3_counters); i++) {
        put(footer + 8 + 2 * i, 2, huc3_get(clock, huc3_counters[i]));
    }
    footer[HUC3_SAMEBOY_FOOTER - 1] = clock->registers[HUC3_ALARM_ON] & 1;
}

/* ---- Files ---- */

static bool is_huc3_footer(const gb_battery_t *battery, size_t size)
{
    return battery->clock == GB_CLOCK_HUC3 &&
           (size == HUC3_MGBA_FOOTER || size == HUC3_SAMEBOY_FOOTER);
}

/* Some emulators give any cartridge such a footer. Without an MBC3 it is kept as it came. */
static bool is_mbc3_footer(size_t size)
{
    return size == MBC3_FOOTER || size == MBC3_SHORT_FOOTER || size == MBC3_EARLY_FOOTER;
}

bool gb_battery_read(gb_battery_t *battery, const uint8_t *file, size_t size,
                     const console_config_t *config, uint8_t *ram, gb_clock_t *clock,
                     char error[CONSOLE_ERROR_BYTES])
{
    bool unpacked = battery->nibbles && size == 2 * battery->ram_bytes;
    size_t footer_bytes = unpacked ? 0 : size - battery->ram_bytes;
    if (size < battery->ram_bytes || (footer_bytes > 0 && !is_mbc3_footer(footer_bytes) &&
                                      !is_huc3_footer(battery, footer_bytes))) {
        snprintf(error, CONSOLE_ERROR_BYTES, "it has %zu bytes, but this cartridge keeps %zu%s",
                 size, battery->ram_bytes, battery->clock == GB_CLOCK_NONE ? "" : " and a clock");
        return false;
    }
    if (unpacked) {
        pack_nibbles(ram, file, battery->ram_bytes);
    } else if (battery->ram_bytes > 0) {
        memcpy(ram, file, battery->ram_bytes);
    }
    battery->unpacked = unpacked;
    battery->footer_bytes = footer_bytes;
    memcpy(battery->footer, file + battery->ram_bytes, footer_bytes);

    if (battery->clock == GB_CLOCK_MBC3 && footer_bytes > 0) {
        mbc3_read(battery->footer, footer_bytes, config, clock);
        mbc3_advance(clock, config->unix_s);
    } else if (is_huc3_footer(battery, footer_bytes)) {
        huc3_read(battery->footer, footer_bytes, config->unix_s, clock);
        huc3_advance(clock, config->unix_s);
    }
    return true;
}

size_t gb_battery_write(const gb_battery_t *battery, const uint8_t *ram, gb_clock_t clock,
                        int64_t unix_s, uint8_t *file, size_t *clock_bytes)
{
    size_t size = battery->unpacked ? 2 * battery->ram_bytes : battery->ram_bytes;
    if (battery->unpacked) {
        unpack_nibbles(file, ram, battery->ram_bytes, 0xF0);
    } else if (size > 0) {
        memcpy(file, ram, size);
    }

    size_t found = battery->footer_bytes;
    if (battery->clock == GB_CLOCK_MBC3) {
        *clock_bytes = found ? found : MBC3_FOOTER;
        mbc3_advance(&clock, unix_s);
        mbc3_write(&clock, file + size, *clock_bytes);
    } else if (battery->clock == GB_CLOCK_HUC3 && !is_mbc3_footer(found)) {
        *clock_bytes = found ? found : HUC3_MGBA_FOOTER;
        huc3_advance(&clock, unix_s);
        huc3_write(&clock, file + size, *clock_bytes);
    } else {
        *clock_bytes = found;
        memcpy(file + size, battery->footer, found);
    }
    return size + *clock_bytes;
}
