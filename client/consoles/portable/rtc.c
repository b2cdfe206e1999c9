#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    MINUTE_S = 60,
    HOUR_MINUTES = 60,
    DAY_HOURS = 24,
    DAY_MINUTES = 1440
};

/* ---- MBC3 ---- */

enum {
    SECONDS,
    MINUTES,
    HOURS,
    DAYS,
    FLAGS
};
enum {
    FLAG_DAY_256 = 0x01,
    FLAG_HALTED = 0x40,
    FLAG_OVERFLOWED = 0x80
};

static const uint8_t mbc3_bits[GB_MBC3_CLOCK_REGISTERS] = {0x3F, 0x3F, 0x1F, 0xFF, 0xC1};

/* Returns the carry. A counter that was set beyond its limit runs out of bits without one. */
static bool mbc3_count(uint8_t *registers, int index, int limit)
{
    int next = registers[index] + 1;
    registers[index] = next == limit ? 0 : next & mbc3_bits[index];
    return next == limit;
}

static void mbc3_count_second(gb_rtc_t *rtc)
{
    uint8_t *registers = rtc->registers;
    rtc->unix_s++;
    if (!(registers[FLAGS] & FLAG_HALTED) && mbc3_count(registers, SECONDS, MINUTE_S) &&
        mbc3_count(registers, MINUTES, HOUR_MINUTES) && mbc3_count(registers, HOURS, DAY_HOURS) &&
        mbc3_count(registers, DAYS, UINT8_MAX + 1)) {
        registers[FLAGS] |= registers[FLAGS] & FLAG_DAY_256 ? FLAG_OVERFLOWED : 0;
        registers[FLAGS] ^= FLAG_DAY_256;
    }
}

void gb_mbc3_clock_latch(gb_t *gb, uint8_t value)
{
    gb_rtc_t *rtc = &gb->state.rtc;
    bool level = value & 1;
    if (level && !rtc->mbc3_latch_level) {
        memcpy(rtc->mbc3_latched, rtc->registers, sizeof(rtc->mbc3_latched));
    }
    rtc->mbc3_latch_level = level;
}

uint8_t gb_mbc3_clock_read(const gb_t *gb, int index)
{
    if (index >= GB_MBC3_CLOCK_REGISTERS) {
        return GB_OPEN_BUS;
    }
    return gb->state.rtc.mbc3_latched[index] & mbc3_bits[index];
}

void gb_mbc3_clock_write(gb_t *gb, int index, uint8_t value)
{
    gb_rtc_t *rtc = &gb->state.rtc;
    if (index >= GB_MBC3_CLOCK_REGISTERS) {
        return;
    }
    rtc->registers[index] = rtc->mbc3_latched[index] = value & mbc3_bits[index];
    if (index == SECONDS) { /* a new second begins */
        rtc->unix_s = gb->config.unix_s + gb->state.now / GB_SECOND_TICKS;
        gb_schedule(gb, GB_EVENT_CLOCK_SECOND, gb->state.now + GB_SECOND_TICKS);
    }
}

/* ---- HuC-3: a small processor with 256 nibbles of memory, which takes commands ---- */

enum {
    MODE_COMMAND = 0x0B,
    MODE_RESULT = 0x0C,
    MODE_SEMAPHORE = 0x0D
};
enum {
    READ = 1,
    WRITE = 3,
    SET_ADDRESS_LOW = 4,
    SET_ADDRESS_HIGH = 5,
    EXTENDED = 6
};
enum {
    GET_TIME = 0,
    SET_TIME = 1,
    GET_STATUS = 2
};

/* A time is two counters of three nibbles: the minute of the day, and the day. */
enum {
    EXCHANGED_TIME_AT = 0x00,
    CURRENT_TIME_AT = 0x10,
    ALARM_TIME_AT = 0x58,
    COUNTER_NIBBLES = 3,
    TIME_NIBBLES = 2 * COUNTER_NIBBLES,
    CALENDAR_MINUTES = 0x1000 * DAY_MINUTES,
};

enum {
    UNCONNECTED_BIT = 0x80,
    COMMAND_BITS = 0x70,
    SEMAPHORE_READY = 0x01,
    STATUS_GOOD = 1
};

static int32_t huc3_counter(const uint8_t *nibbles)
{
    return nibbles[0] | nibbles[1] << 4 | nibbles[2] << 8;
}

static int32_t huc3_minutes(const gb_rtc_t *rtc, size_t at)
{
    const uint8_t *nibbles = rtc->registers + at;
    return huc3_counter(nibbles + COUNTER_NIBBLES) * DAY_MINUTES + huc3_counter(nibbles);
}

static void huc3_add_minutes(gb_rtc_t *rtc, size_t at, int32_t added)
{
    int32_t minutes = (huc3_minutes(rtc, at) + added + 2 * CALENDAR_MINUTES) % CALENDAR_MINUTES;
    int32_t counters = minutes / DAY_MINUTES << 4 * COUNTER_NIBBLES | minutes % DAY_MINUTES;
    for (size_t i = 0; i < TIME_NIBBLES; i++) {
        rtc->registers[at + i] = counters >> 4 * i & 0x0F;
    }
}

static void huc3_count_second(gb_rtc_t *rtc)
{
    if (++rtc->huc3_seconds == MINUTE_S) {
        rtc->huc3_seconds = 0;
        rtc->unix_s += MINUTE_S;
        huc3_add_minutes(rtc, CURRENT_TIME_AT, 1);
    }
}

static void huc3_execute_extended(gb_rtc_t *rtc, uint8_t command)
{
    uint8_t *exchanged = rtc->registers + EXCHANGED_TIME_AT;
    uint8_t *current = rtc->registers + CURRENT_TIME_AT;
    if (command == GET_TIME) {
        memcpy(exchanged, current, TIME_NIBBLES);
    } else if (command == SET_TIME) { /* the alarm stays as far off as it was */
        huc3_add_minutes(rtc, ALARM_TIME_AT,
                         huc3_minutes(rtc, EXCHANGED_TIME_AT) - huc3_minutes(rtc, CURRENT_TIME_AT));
        memcpy(current, exchanged, TIME_NIBBLES);
    } else if (command == GET_STATUS) {
        rtc->huc3_result = STATUS_GOOD;
    }
}

static void huc3_execute(gb_rtc_t *rtc)
{
    uint8_t argument = rtc->huc3_mailbox & 0x0F;
    switch ((rtc->huc3_mailbox & COMMAND_BITS) >> 4) {
    case READ:
        rtc->huc3_result = rtc->registers[rtc->huc3_address++];
        break;
    case WRITE:
        rtc->registers[rtc->huc3_address++] = argument;
        break;
    case SET_ADDRESS_LOW:
        rtc->huc3_address = (rtc->huc3_address & 0xF0) | argument;
        break;
    case SET_ADDRESS_HIGH:
        rtc->huc3_address = (uint8_t)(argument << 4 | (rtc->huc3_address & 0x0F));
        break;
    case EXTENDED:
        huc3_execute_extended(rtc, argument);
        break;
    default:
        break;
    }
}

/* Commands take no time here, so the semaphore always says that the next one may come. */
uint8_t gb_huc3_clock_read(const gb_t *gb, uint8_t mode)
{
    const gb_rtc_t *rtc = &gb->state.rtc;
    switch (mode) {
    case MODE_RESULT:
        return UNCONNECTED_BIT | (rtc->huc3_mailbox & COMMAND_BITS) | rtc->huc3_result;
    case MODE_SEMAPHORE:
        return UNCONNECTED_BIT | SEMAPHORE_READY;
    default:
        return GB_OPEN_BUS;
    }
}

void gb_huc3_clock_write(gb_t *gb, uint8_t mode, uint8_t value)
{
    if (mode == MODE_COMMAND) {
        gb->state.rtc.huc3_mailbox = value;
    } else if (mode == MODE_SEMAPHORE && !(value & SEMAPHORE_READY)) {
        huc3_execute(&gb->state.rtc);
    }
}

/* ---- Both ---- */

void gb_rtc_power_on(gb_t *gb)
{
    if (gb->header.has_clock) {
        gb->state.rtc.unix_s = gb->config.unix_s;
        gb_schedule(gb, GB_EVENT_CLOCK_SECOND, GB_SECOND_TICKS);
    }
}

void gb_rtc_count_second(gb_t *gb, int64_t time)
{
    if (gb->header.mapper == GB_MAPPER_HUC3) {
        huc3_count_second(&gb->state.rtc);
    } else {
        mbc3_count_second(&gb->state.rtc);
    }
    gb_schedule(gb, GB_EVENT_CLOCK_SECOND, time + GB_SECOND_TICKS);
}

gb_clock_t gb_rtc_get(const gb_rtc_t *rtc)
{
    gb_clock_t clock = {.unix_s = rtc->unix_s};
    memcpy(clock.registers, rtc->registers, sizeof(clock.registers));
    return clock;
}

void gb_rtc_set(gb_t *gb, const gb_clock_t *clock)
{
    gb_rtc_t *rtc = &gb->state.rtc;
    if (gb->header.has_clock) {
        rtc->unix_s = clock->unix_s;
        rtc->huc3_seconds = (uint8_t)((gb->config.unix_s - clock->unix_s) % MINUTE_S);
        memcpy(rtc->registers, clock->registers, sizeof(rtc->registers));
        memcpy(rtc->mbc3_latched, clock->registers, sizeof(rtc->mbc3_latched));
    }
}
