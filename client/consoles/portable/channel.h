/* The four sound channels: two pulse waves, a wave from RAM, and noise. */
#pragma once

#include "client/consoles/portable/events.h"

#define GB_WAVE_BYTES 16

enum {
    GB_PULSE_1,
    GB_PULSE_2,
    GB_WAVE,
    GB_NOISE,
    GB_CHANNEL_COUNT
};

/* A channel's registers, NRx0 to NRx4. The wave's NRx0 switches it on, and its NRx2 is a level. */
enum {
    GB_SWEEP,
    GB_LENGTH,
    GB_ENVELOPE,
    GB_PERIOD,
    GB_CONTROL,
    GB_CHANNEL_REGISTERS
};

typedef struct {
    int32_t wait_ticks; /* until the waveform's next step */
    uint16_t position;  /* in the waveform; for noise, the shift register */
    uint16_t length;    /* steps of the length timer that are left */
    uint8_t registers[GB_CHANNEL_REGISTERS];
    bool on;
    uint8_t output; /* from 0 to 15 */
    uint8_t volume;
    uint8_t envelope_wait; /* steps until the volume changes; 0 once it has reached its end */
    uint8_t unused[3];
} gb_channel_t;

typedef struct {
    gb_channel_t all[GB_CHANNEL_COUNT];

    uint16_t sweep_period;
    uint8_t sweep_wait;
    bool sweep_on;
    bool sweep_has_subtracted;

    bool wave_has_read; /* since it was triggered */
    uint8_t wave_byte;  /* the last that it read */
    uint8_t unused;
    uint8_t wave_ram[GB_WAVE_BYTES];
} gb_channels_t;

/* Whether the channel's converter is powered. It then makes a level even if the channel is off. */
bool gb_channel_has_dac(const gb_channels_t *channels, int index);
/* Runs the channels for `ticks`. Gives the sum of each one's output over all of those ticks. */
void gb_channels_run(gb_channels_t *channels, int32_t ticks, int32_t sums[GB_CHANNEL_COUNT]);

/* The slow steps, which the sound unit times. */
void gb_channels_step_lengths(gb_channels_t *channels);
void gb_channels_step_sweep(gb_channels_t *channels);
void gb_channels_step_envelopes(gb_channels_t *channels);

void gb_channel_write(gb_t *gb, int index, int reg, uint8_t value);
void gb_channel_set_length(gb_channels_t *channels, int index, uint8_t value);
/* The byte that an access to wave RAM reaches, or NULL. */
uint8_t *gb_channel_wave_ram_at(gb_t *gb, int offset);
