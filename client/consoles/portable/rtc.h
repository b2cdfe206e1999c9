/* The real-time clocks of the MBC3 and the HuC-3. They follow the console's time, never the
 * host's, so that a replay reads the same. */
#pragma once

#include "client/consoles/battery/gb_battery.h"
#include "client/consoles/portable/events.h"

typedef struct {
    /* The time of day for which `registers` are right: a HuC-3's last whole minute, or an MBC3's
     * last whole second. */
    int64_t unix_s;
    /* An MBC3 uses the first five. A HuC-3 keeps a nibble in each. */
    uint8_t registers[GB_HUC3_CLOCK_NIBBLES];

    uint8_t mbc3_latched[GB_MBC3_CLOCK_REGISTERS];
    bool mbc3_latch_level;

    uint8_t huc3_seconds;
    uint8_t huc3_mailbox; /* a command and its argument */
    uint8_t huc3_result;
    uint8_t huc3_address;
    uint8_t unused[6];
} gb_rtc_t;

void gb_rtc_power_on(gb_t *gb);
void gb_rtc_count_second(gb_t *gb, int64_t time);

/* The clock as a save file has it. Set it before the first run, to a time no later than that. */
gb_clock_t gb_rtc_get(const gb_rtc_t *rtc);
void gb_rtc_set(gb_t *gb, const gb_clock_t *clock);

void gb_mbc3_clock_latch(gb_t *gb, uint8_t value);
uint8_t gb_mbc3_clock_read(const gb_t *gb, int index);
void gb_mbc3_clock_write(gb_t *gb, int index, uint8_t value);

/* `mode` is what the game last wrote below 0x2000. */
uint8_t gb_huc3_clock_read(const gb_t *gb, uint8_t mode);
void gb_huc3_clock_write(gb_t *gb, uint8_t mode, uint8_t value);
