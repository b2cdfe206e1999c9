#include "client/consoles/battery/gb_clock.h"

#include "client/consoles/battery/little_endian.h"
#include "client/consoles/battery/nibbles.h"

#include <stdlib.h>
#include <string.h>

enum {
    MINUTE_S = 60,
    HOUR_S = 3600,
    DAY_S = 86400,
    DAY_MINUTES = 1440,
};

/* Bytes count as a time stamp only between 1997, before any cartridge had a clock, and 2100. */
#define FIRST_STAMP_S INT64_C(852076800)
#define LAST_STAMP_S INT64_C(4102444800)
#define SECTOR_BYTES 512

/* A stamp that is absent or in the future means that the clock has stood still. */
static int64_t get_stamp(const uint8_t *bytes, size_t size, int64_t now_unix_s)
{
    uint64_t stamp = le_get(bytes, size);
    return stamp > 0 && stamp < (uint64_t)now_unix_s ? (int64_t)stamp : now_unix_s;
}

/* ---- MBC3 ---- */

enum {
    SECONDS,
    MINUTES,
    HOURS,
    DAYS_LOW,
    FLAGS, /* bit 0 is the ninth bit of the days */
};

enum {
    MBC3_DAYS = 512,
    MBC3_HALTED = 0x40,
    MBC3_OVERFLOWED = 0x80,
};

static unsigned mbc3_days(const uint8_t *registers)
{
    return registers[DAYS_LOW] | (registers[FLAGS] & 1U) << 8;
}

static int64_t mbc3_seconds(const uint8_t *registers)
{
    return (int64_t)mbc3_days(registers) * DAY_S + registers[HOURS] * HOUR_S +
           registers[MINUTES] * MINUTE_S + registers[SECONDS];
}

static void mbc3_set_days(uint8_t *registers, int64_t days)
{
    registers[DAYS_LOW] = (uint8_t)days;
    registers[FLAGS] = (uint8_t)((registers[FLAGS] & ~1) | (days >> 8 & 1) |
                                 (days >= MBC3_DAYS ? MBC3_OVERFLOWED : 0));
}

static void mbc3_advance(gb_clock_t *clock, int64_t unix_s)
{
    uint8_t *registers = clock->registers;
    if (unix_s > clock->unix_s && !(registers[FLAGS] & MBC3_HALTED)) {
        int64_t seconds = mbc3_seconds(registers) + unix_s - clock->unix_s;
        registers[SECONDS] = (uint8_t)(seconds % MINUTE_S);
        registers[MINUTES] = (uint8_t)(seconds % HOUR_S / MINUTE_S);
        registers[HOURS] = (uint8_t)(seconds % DAY_S / HOUR_S);
        mbc3_set_days(registers, seconds / DAY_S);
    }
    clock->unix_s = unix_s;
}

/* VBA's, which most emulators share: the five registers and their five latched copies, each in 32
 * bits, then a stamp of 32 or 64 bits. */
enum {
    VBA_LATCHED_AT = 20,
    VBA_STAMP_AT = 40,
};

static void read_vba(const uint8_t *footer, gb_clock_t *clock)
{
    for (size_t i = 0; i < GB_MBC3_CLOCK_REGISTERS; i++) {
        clock->registers[i] = footer[4 * i];
    }
}

/* mGBA stamps the latched copy, and the others the running one. Only the time at which the file
 * was written tells the two apart. */
static void correct_mgba_stamp(const uint8_t *footer, int64_t saved_unix_s, gb_clock_t *clock)
{
    gb_clock_t latched;
    read_vba(footer + VBA_LATCHED_AT, &latched);
    int64_t since_latch_s = mbc3_seconds(clock->registers) - mbc3_seconds(latched.registers);
    if (since_latch_s > 1 && llabs(clock->unix_s + since_latch_s - saved_unix_s) <= 1) {
        clock->unix_s += since_latch_s;
    }
}

/* Both copies are current, so it does not matter which of them the reader takes the stamp for. */
static void write_vba(gb_clock_t *clock, uint8_t *footer)
{
    for (size_t i = 0; i < GB_MBC3_CLOCK_REGISTERS; i++) {
        le_put(footer + 4 * i, 4, clock->registers[i]);
        le_put(footer + VBA_LATCHED_AT + 4 * i, 4, clock->registers[i]);
    }
}

static bool fits_vba(const uint8_t *footer)
{
    for (size_t at = 0; at < VBA_STAMP_AT; at += 4) {
        if (le_get(footer + at, 4) > UINT8_MAX) {
            return false;
        }
    }
    return true;
}

/* Early SameBoy's: the five registers, then a stamp. */
static void read_early_sameboy(const uint8_t *footer, gb_clock_t *clock)
{
    memcpy(clock->registers, footer, GB_MBC3_CLOCK_REGISTERS);
}

static void write_early_sameboy(gb_clock_t *clock, uint8_t *footer)
{
    memcpy(footer, clock->registers, GB_MBC3_CLOCK_REGISTERS);
}

static bool fits_early_sameboy(const uint8_t *footer)
{
    return footer[SECONDS] < 60 && footer[MINUTES] < 60 && footer[HOURS] < 24;
}

/* The Analogue Pocket's and MiSTer's: a stamp of 32 bits, these bits in 32 more, and two zeros. */
enum {
    POCKET_TIME_AT = 4,
    POCKET_ZEROS_AT = 8,
    POCKET_MINUTES_BIT = 6,
    POCKET_HOURS_BIT = 12,
    POCKET_DAYS_BIT = 17,
    POCKET_OVERFLOWED_BIT = 27,
    POCKET_HALTED_BIT = 28,
};

static void read_pocket(const uint8_t *footer, gb_clock_t *clock)
{
    uint64_t time = le_get(footer + POCKET_TIME_AT, 4);
    uint8_t *registers = clock->registers;
    registers[SECONDS] = time & 0x3F;
    registers[MINUTES] = time >> POCKET_MINUTES_BIT & 0x3F;
    registers[HOURS] = time >> POCKET_HOURS_BIT & 0x1F;
    registers[FLAGS] = (time >> POCKET_OVERFLOWED_BIT & 1 ? MBC3_OVERFLOWED : 0) |
                       (time >> POCKET_HALTED_BIT & 1 ? MBC3_HALTED : 0);
    mbc3_set_days(registers, (int64_t)(time >> POCKET_DAYS_BIT & 0x3FF));
}

static void write_pocket(gb_clock_t *clock, uint8_t *footer)
{
    const uint8_t *registers = clock->registers;
    le_put(footer + POCKET_TIME_AT, 4,
           (registers[SECONDS] & 0x3FU) | (registers[MINUTES] & 0x3FU) << POCKET_MINUTES_BIT |
               (registers[HOURS] & 0x1FU) << POCKET_HOURS_BIT |
               mbc3_days(registers) << POCKET_DAYS_BIT |
               (registers[FLAGS] & MBC3_OVERFLOWED ? 1U << POCKET_OVERFLOWED_BIT : 0) |
               (registers[FLAGS] & MBC3_HALTED ? 1U << POCKET_HALTED_BIT : 0));
}

static bool fits_pocket(const uint8_t *footer)
{
    gb_clock_t clock;
    read_pocket(footer, &clock);
    return fits_early_sameboy(clock.registers) && le_get(footer + POCKET_ZEROS_AT, 2) == 0 &&
           le_get(footer + POCKET_TIME_AT, 4) >> (POCKET_HALTED_BIT + 1) == 0;
}

/* Gambatte's is only a stamp: the time at which the clock read zero. */
static void read_gambatte(const uint8_t *footer, gb_clock_t *clock)
{
    (void)footer;
    memset(clock->registers, 0, sizeof clock->registers);
}

static void write_gambatte_mbc3(gb_clock_t *clock, uint8_t *footer)
{
    (void)footer;
    clock->unix_s -= mbc3_seconds(clock->registers);
    clock->unix_s -= clock->registers[FLAGS] & MBC3_OVERFLOWED ? MBC3_DAYS * DAY_S : 0;
}

/* ---- HuC-3, whose counters have three nibbles ---- */

enum {
    HUC3_MINUTES = 0x10,
    HUC3_DAYS = 0x13,
    HUC3_ALARM_MINUTES = 0x58,
    HUC3_ALARM_DAYS = 0x5B,
    HUC3_ALARM_ON = 0x5F,
};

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

/* mGBA's: all the nibbles, then a stamp. */
static void read_mgba_huc3(const uint8_t *footer, gb_clock_t *clock)
{
    unpack_nibbles(clock->registers, footer, GB_HUC3_CLOCK_NIBBLES / 2, 0);
}

static void write_mgba_huc3(gb_clock_t *clock, uint8_t *footer)
{
    pack_nibbles(footer, clock->registers, GB_HUC3_CLOCK_NIBBLES / 2);
}

static bool fits_mgba_huc3(const uint8_t *footer)
{
    return (le_get(footer + HUC3_MINUTES / 2, 2) & 0xFFF) < DAY_MINUTES;
}

/* SameBoy's: a stamp, these counters in 16 bits each, and whether the alarm is on. */
static const uint8_t sameboy_counters[] = {HUC3_MINUTES, HUC3_DAYS, HUC3_ALARM_MINUTES,
                                           HUC3_ALARM_DAYS};
enum {
    SAMEBOY_COUNTERS_AT = 8,
    SAMEBOY_ALARM_ON_AT = 16,
};

static void read_sameboy_huc3(const uint8_t *footer, gb_clock_t *clock)
{
    for (size_t i = 0; i < IRR_COUNT(sameboy_counters); i++) {
        huc3_set(clock, sameboy_counters[i], le_get(footer + SAMEBOY_COUNTERS_AT + 2 * i, 2));
    }
    clock->registers[HUC3_ALARM_ON] = footer[SAMEBOY_ALARM_ON_AT] & 1;
}

static void write_sameboy_huc3(gb_clock_t *clock, uint8_t *footer)
{
    for (size_t i = 0; i < IRR_COUNT(sameboy_counters); i++) {
        le_put(footer + SAMEBOY_COUNTERS_AT + 2 * i, 2, huc3_get(clock, sameboy_counters[i]));
    }
    footer[SAMEBOY_ALARM_ON_AT] = clock->registers[HUC3_ALARM_ON] & 1;
}

static bool fits_sameboy_huc3(const uint8_t *footer)
{
    return le_get(footer + SAMEBOY_COUNTERS_AT, 2) < DAY_MINUTES &&
           footer[SAMEBOY_ALARM_ON_AT] <= 1;
}

/* GBE+'s: the seconds of the day and the days in 32 bits each, then a stamp. */
static void read_gbe_huc3(const uint8_t *footer, gb_clock_t *clock)
{
    uint64_t seconds = le_get(footer, 4) % DAY_S;
    huc3_set(clock, HUC3_MINUTES, seconds / MINUTE_S);
    huc3_set(clock, HUC3_DAYS, le_get(footer + 4, 4));
    clock->unix_s -= (int64_t)(seconds % MINUTE_S);
}

static void write_gbe_huc3(gb_clock_t *clock, uint8_t *footer)
{
    le_put(footer, 4, (uint64_t)huc3_get(clock, HUC3_MINUTES) * MINUTE_S);
    le_put(footer + 4, 4, huc3_get(clock, HUC3_DAYS));
}

static bool fits_gbe_huc3(const uint8_t *footer)
{
    return le_get(footer, 4) < DAY_S && le_get(footer + 4, 4) <= UINT16_MAX;
}

static void write_gambatte_huc3(gb_clock_t *clock, uint8_t *footer)
{
    (void)footer;
    clock->unix_s -= (int64_t)huc3_get(clock, HUC3_DAYS) * DAY_S +
                     (int64_t)huc3_get(clock, HUC3_MINUTES) * MINUTE_S;
}

/* ---- The layouts ---- */

typedef struct {
    gb_clock_kind_t kind;
    size_t bytes, stamp_at, stamp_bytes;
    /* These handle all but the stamp, which is `clock->unix_s`. They may move it. */
    void (*read)(const uint8_t *footer, gb_clock_t *clock);
    void (*write)(gb_clock_t *clock, uint8_t *footer);
    /* Whether the fields are in range. NULL for a footer that is never inside a save. */
    bool (*fits)(const uint8_t *footer);
    bool shares_its_size; /* with a footer that we cannot read, the Virtual Console's */
} layout_t;

/* Each kind's usual footer comes first. */
static const layout_t layouts[] = {
    {GB_CLOCK_MBC3, 48, VBA_STAMP_AT, 8, read_vba, write_vba, fits_vba},
    {GB_CLOCK_MBC3, 44, VBA_STAMP_AT, 4, read_vba, write_vba, fits_vba},
    {GB_CLOCK_MBC3, 16, 0, 4, read_pocket, write_pocket, fits_pocket, true},
    {GB_CLOCK_MBC3, 13, 5, 8, read_early_sameboy, write_early_sameboy, fits_early_sameboy},
    {GB_CLOCK_MBC3, GB_GAMBATTE_FOOTER_BYTES, 0, 8, read_gambatte, write_gambatte_mbc3},
    {GB_CLOCK_HUC3, 136, 128, 8, read_mgba_huc3, write_mgba_huc3, fits_mgba_huc3},
    {GB_CLOCK_HUC3, 17, 0, 8, read_sameboy_huc3, write_sameboy_huc3, fits_sameboy_huc3},
    {GB_CLOCK_HUC3, 16, 8, 8, read_gbe_huc3, write_gbe_huc3, fits_gbe_huc3},
    {GB_CLOCK_HUC3, GB_GAMBATTE_FOOTER_BYTES, 0, 8, read_gambatte, write_gambatte_huc3},
};

static const layout_t *layout_of(gb_clock_kind_t kind, size_t size)
{
    for (size_t i = 0; i < IRR_COUNT(layouts); i++) {
        if (layouts[i].kind == kind && layouts[i].bytes == size) {
            return &layouts[i];
        }
    }
    return NULL;
}

size_t gb_clock_usual_footer(gb_clock_kind_t kind)
{
    for (size_t i = 0; i < IRR_COUNT(layouts); i++) {
        if (layouts[i].kind == kind) {
            return layouts[i].bytes;
        }
    }
    return 0;
}

bool gb_clock_has_footer(gb_clock_kind_t kind, size_t size)
{
    return layout_of(kind, size) != NULL;
}

/* The footer's stamp, or 0 if these bytes are unlikely to be one of this layout. */
static int64_t likely_stamp(const layout_t *layout, const uint8_t *footer)
{
    uint64_t stamp = le_get(footer + layout->stamp_at, layout->stamp_bytes);
    bool is_likely = stamp >= FIRST_STAMP_S && stamp <= LAST_STAMP_S && layout->fits(footer);
    return is_likely ? (int64_t)stamp : 0;
}

/* A footer lies at the start of the tail, at its end, or at the start of its last sector. A file
 * that has been through two emulators may have two, and then the later one counts. */
size_t gb_clock_find_footer(gb_clock_kind_t kind, const uint8_t *tail, size_t size, size_t *at)
{
    const layout_t *exact = layout_of(kind, size);
    *at = 0;
    if (exact && exact->fits) {
        return !exact->shares_its_size || likely_stamp(exact, tail) ? size : 0;
    }
    size_t found = 0;
    int64_t latest_s = 0;
    for (const layout_t *layout = layouts; layout < layouts + IRR_COUNT(layouts); layout++) {
        if (layout->kind != kind || !layout->fits || layout->bytes > size) {
            continue;
        }
        const size_t places[] = {0, size - layout->bytes,
                                 size > SECTOR_BYTES ? size - SECTOR_BYTES : 0};
        for (size_t i = 0; i < IRR_COUNT(places); i++) {
            bool is_within_found = places[i] < *at + found && places[i] + layout->bytes > *at;
            int64_t stamp_s = is_within_found ? 0 : likely_stamp(layout, tail + places[i]);
            if (stamp_s > latest_s) {
                latest_s = stamp_s;
                found = layout->bytes;
                *at = places[i];
            }
        }
    }
    return found;
}

static void advance(gb_clock_kind_t kind, gb_clock_t *clock, int64_t unix_s)
{
    if (kind == GB_CLOCK_MBC3) {
        mbc3_advance(clock, unix_s);
    } else {
        huc3_advance(clock, unix_s);
    }
}

void gb_clock_read(gb_clock_kind_t kind, const uint8_t *footer, size_t size,
                   const console_config_t *config, gb_clock_t *clock)
{
    const layout_t *layout = layout_of(kind, size);
    clock->unix_s = get_stamp(footer + layout->stamp_at, layout->stamp_bytes, config->unix_s);
    layout->read(footer, clock);
    if (layout->read == read_vba) {
        correct_mgba_stamp(footer, config->saved_unix_s, clock);
    }
    advance(kind, clock, config->unix_s);
}

void gb_clock_write(gb_clock_kind_t kind, gb_clock_t clock, int64_t unix_s, uint8_t *footer,
                    size_t size)
{
    const layout_t *layout = layout_of(kind, size);
    advance(kind, &clock, unix_s);
    layout->write(&clock, footer);
    le_put(footer + layout->stamp_at, layout->stamp_bytes, (uint64_t)clock.unix_s);
}
