#include "client/firmware/history.h"

#define KEPT_INTERVALS 16

history_bytes_t history_bytes;

static ticks_t last_rise;
static uint16_t intervals[KEPT_INTERVALS];
static uint8_t newest;

static struct {
    uint16_t least, most;
} pattern[IRR_DONGLE_PATTERN_INTERVALS];
static uint8_t pattern_size;

static void begin_byte(ticks_t time)
{
    history_bytes_t *bytes = &history_bytes;
    bytes->open = true;
    bytes->start = time;
    bytes->end = time + (uint16_t)(bytes->cell * 8 + bytes->cell / 2);
    bytes->last = 0xFF;
}

static void add_bit(ticks_t time)
{
    history_bytes_t *bytes = &history_bytes;
    uint16_t offset = (uint16_t)time - (uint16_t)bytes->start;
    uint16_t cell_end = bytes->cell / 2;
    if (offset >= cell_end) {
        uint8_t bit = 1;
        for (cell_end += bytes->cell; bit && offset >= cell_end; cell_end += bytes->cell) {
            bit <<= 1;
        }
        bytes->last &= ~bit;
    }
}

bool history_rise(ticks_t time)
{
    ticks_t interval = time - last_rise;
    last_rise = time;
    newest = (uint8_t)(newest + 1) % KEPT_INTERVALS;
    intervals[newest] = interval > UINT16_MAX ? UINT16_MAX : (uint16_t)interval;
    if (history_bytes.open) {
        add_bit(time);
    } else if (history_bytes.cell) {
        begin_byte(time);
        return true;
    }
    return false;
}

bool history_add_interval(uint16_t least, uint16_t most)
{
    if (pattern_size == IRR_DONGLE_PATTERN_INTERVALS) {
        return false;
    }
    pattern[pattern_size].least = least;
    pattern[pattern_size++].most = most;
    return true;
}

bool history_fits_pattern(void)
{
    uint8_t at = newest;
    for (uint8_t i = pattern_size; i-- > 0; at--) {
        uint16_t interval = intervals[at % KEPT_INTERVALS];
        if (interval < pattern[i].least || interval > pattern[i].most) {
            return false;
        }
    }
    return true;
}

void history_forget_pattern(void)
{
    pattern_size = 0;
}

void history_count_bytes(uint16_t cell)
{
    history_bytes = (history_bytes_t){.cell = cell};
}

void history_end_byte(void)
{
    history_bytes.open = false;
    history_bytes.sum += history_bytes.last;
    history_bytes.count++;
}
