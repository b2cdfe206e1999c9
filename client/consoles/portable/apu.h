/* The sound unit: it times the channels' slow steps, and mixes their outputs into samples.
 *
 * It runs only when something is about to change or a frame ends, and then catches up. Each sample
 * is the average of its whole span, so that high notes do not fold back as loud false ones.
 */
#pragma once

#include "client/consoles/portable/channel.h"

#define GB_SAMPLE_RATE_HZ 65536

typedef struct {
    int64_t time;        /* up to which it has run */
    int32_t sums[2];     /* of the unfinished sample, left and right */
    int32_t averages[2]; /* the steady part of each side, which is filtered out */
    gb_channels_t channels;
    bool powered;
    uint8_t next_step;       /* of the eight that repeat */
    uint8_t volume, panning; /* NR50 and NR51 */
    uint8_t unused[4];
} gb_apu_t;

void gb_apu_power_on(gb_t *gb);
/* Adds the samples up to `time` to the frame. */
void gb_apu_catch_up(gb_t *gb, int64_t time);

/* The divider makes the unit take a step 512 times a second, at either speed. */
int64_t gb_apu_step_clocks(const gb_t *gb);
void gb_apu_schedule_step(gb_t *gb, int64_t after);
void gb_apu_step(gb_t *gb, int64_t time);
bool gb_apu_next_steps_lengths(const gb_t *gb);
bool gb_apu_next_steps_envelopes(const gb_t *gb);

uint8_t gb_apu_read(gb_t *gb, uint16_t address);
void gb_apu_write(gb_t *gb, uint16_t address, uint8_t value);
