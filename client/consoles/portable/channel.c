#include "client/consoles/portable/machine.h"

enum {
    SWEEP_SHIFT = 0x07,
    SWEEP_SUBTRACTS = 0x08,
    WAVE_DAC_ON = 0x80
};
enum {
    ENVELOPE_PACE = 0x07,
    ENVELOPE_RISES = 0x08,
    ENVELOPE_DAC_ON = 0xF8
};
enum {
    NOISE_DIVIDER = 0x07,
    NOISE_SHORT = 0x08,
    NOISE_LAST_SHIFT = 13
};
enum {
    CONTROL_PERIOD = 0x07,
    CONTROL_LENGTH_ON = 0x40,
    CONTROL_TRIGGER = 0x80
};

enum {
    MAX_VOLUME = 15,
    PERIOD_END = 2048, /* a period counts up to this, so that a larger value is a higher note */
    PULSE_STEPS = 8,
    WAVE_STEPS = 2 * GB_WAVE_BYTES,
    PULSE_COUNT_TICKS = 8,
    WAVE_COUNT_TICKS = 4,
    NOISE_COUNT_TICKS = 16,
    WAVE_START_TICKS = 3 * WAVE_COUNT_TICKS,
};

/* ---- Waveforms ---- */

static int period_of(const gb_channel_t *channel)
{
    return (channel->registers[GB_CONTROL] & CONTROL_PERIOD) << 8 | channel->registers[GB_PERIOD];
}

static inline int32_t step_ticks(const gb_channel_t *channel, int index)
{
    if (index == GB_NOISE) {
        int divider = channel->registers[GB_PERIOD] & NOISE_DIVIDER;
        return NOISE_COUNT_TICKS * (divider ? 2 * divider : 1)
               << (channel->registers[GB_PERIOD] >> 4);
    }
    return (PERIOD_END - period_of(channel)) *
           (index == GB_WAVE ? WAVE_COUNT_TICKS : PULSE_COUNT_TICKS);
}

static inline void update_output(gb_channels_t *channels, int index)
{
    static const uint8_t pulse_shapes[] = {0x80, 0x81, 0xE1, 0x7E};
    static const uint8_t wave_shifts[] = {4, 0, 1, 2};
    gb_channel_t *channel = &channels->all[index];
    if (!channel->on) {
        channel->output = 0;
    } else if (index == GB_NOISE) {
        channel->output = channel->position & 1 ? channel->volume : 0;
    } else if (index == GB_WAVE) {
        int sample = channel->position % 2 ? channels->wave_byte & 0x0F : channels->wave_byte >> 4;
        channel->output =
            (uint8_t)(sample >> wave_shifts[channel->registers[GB_ENVELOPE] >> 5 & 3]);
    } else {
        uint8_t shape = pulse_shapes[channel->registers[GB_LENGTH] >> 6];
        channel->output = shape >> channel->position & 1 ? channel->volume : 0;
    }
}

static void shift_noise(gb_channel_t *channel)
{
    uint8_t settings = channel->registers[GB_PERIOD];
    if (settings >> 4 <= NOISE_LAST_SHIFT) {
        unsigned bits = channel->position, inputs = settings & NOISE_SHORT ? 0x8080 : 0x8000;
        bool alike = (bits & 1) == (bits >> 1 & 1);
        channel->position = (uint16_t)((alike ? bits | inputs : bits & ~inputs) >> 1);
    }
}

static inline void step_waveform(gb_channels_t *channels, int index)
{
    gb_channel_t *channel = &channels->all[index];
    if (index == GB_NOISE) {
        shift_noise(channel);
    } else if (index == GB_WAVE) {
        channel->position = (channel->position + 1) % WAVE_STEPS;
        channels->wave_byte = channels->wave_ram[channel->position / 2];
        channels->wave_has_read = true;
    } else {
        channel->position = (channel->position + 1) % PULSE_STEPS;
    }
    update_output(channels, index);
}

static inline int32_t run_channel(gb_channels_t *channels, int index, int32_t ticks)
{
    gb_channel_t *channel = &channels->all[index];
    if (!channel->on) {
        return 0;
    }
    int32_t sum = 0;
    while (channel->wait_ticks <= ticks) {
        sum += channel->output * channel->wait_ticks;
        ticks -= channel->wait_ticks;
        channel->wait_ticks = step_ticks(channel, index);
        step_waveform(channels, index);
    }
    channel->wait_ticks -= ticks;
    return sum + channel->output * ticks;
}

/* Without a loop, the compiler makes code for each kind of channel. */
void gb_channels_run(gb_channels_t *channels, int32_t ticks, int32_t sums[GB_CHANNEL_COUNT])
{
    sums[GB_PULSE_1] = run_channel(channels, GB_PULSE_1, ticks);
    sums[GB_PULSE_2] = run_channel(channels, GB_PULSE_2, ticks);
    sums[GB_WAVE] = run_channel(channels, GB_WAVE, ticks);
    sums[GB_NOISE] = run_channel(channels, GB_NOISE, ticks);
}

bool gb_channel_has_dac(const gb_channels_t *channels, int index)
{
    const uint8_t *registers = channels->all[index].registers;
    return index == GB_WAVE ? registers[GB_SWEEP] & WAVE_DAC_ON
                            : registers[GB_ENVELOPE] & ENVELOPE_DAC_ON;
}

static void turn_off(gb_channel_t *channel)
{
    channel->on = false;
    channel->output = 0;
}

/* ---- Lengths ---- */

static uint16_t full_length(int index)
{
    return index == GB_WAVE ? 256 : 64;
}

void gb_channel_set_length(gb_channels_t *channels, int index, uint8_t value)
{
    channels->all[index].length = full_length(index) - value % full_length(index);
}

static void step_length(gb_channel_t *channel)
{
    if (channel->registers[GB_CONTROL] & CONTROL_LENGTH_ON && channel->length > 0 &&
        --channel->length == 0) {
        turn_off(channel);
    }
}

void gb_channels_step_lengths(gb_channels_t *channels)
{
    for (int index = 0; index < GB_CHANNEL_COUNT; index++) {
        step_length(&channels->all[index]);
    }
}

/* ---- Envelopes, and the first channel's sweep ---- */

/* A timer whose pace is 0 has no effect, but runs on as if it were 8. */
static uint8_t wait_for_pace(uint8_t pace)
{
    return pace ? pace : 8;
}

static void step_envelope(gb_channel_t *channel)
{
    uint8_t envelope = channel->registers[GB_ENVELOPE];
    if (channel->envelope_wait == 0 || --channel->envelope_wait > 0) {
        return;
    }
    int change = !(envelope & ENVELOPE_PACE) ? 0 : envelope & ENVELOPE_RISES ? 1 : -1;
    int volume = channel->volume + change;
    if (volume >= 0 && volume <= MAX_VOLUME) {
        channel->volume = (uint8_t)volume;
        channel->envelope_wait = wait_for_pace(envelope & ENVELOPE_PACE);
    }
}

void gb_channels_step_envelopes(gb_channels_t *channels)
{
    for (int index = 0; index < GB_CHANNEL_COUNT; index++) {
        if (index != GB_WAVE) {
            step_envelope(&channels->all[index]);
            update_output(channels, index);
        }
    }
}

/* Writing to a playing channel's envelope disturbs its volume. Every model adds 1 in this case,
 * with which some games set the volume; they differ in the others. */
static void disturb_volume(gb_channel_t *channel, uint8_t old, uint8_t value)
{
    if (channel->envelope_wait > 0 && (old & 0x0F) == ENVELOPE_RISES && value & ENVELOPE_RISES) {
        channel->volume = (channel->volume + 1) & MAX_VOLUME;
    }
}

static uint8_t sweep_pace(const gb_channels_t *channels)
{
    return channels->all[GB_PULSE_1].registers[GB_SWEEP] >> 4 & 7;
}

/* Works out the next period, and turns the channel off if that is too high. */
static int try_sweep(gb_channels_t *channels)
{
    gb_channel_t *channel = &channels->all[GB_PULSE_1];
    uint8_t sweep = channel->registers[GB_SWEEP];
    int change = channels->sweep_period >> (sweep & SWEEP_SHIFT);
    int period = channels->sweep_period + (sweep & SWEEP_SUBTRACTS ? -change : change);
    channels->sweep_has_subtracted |= (sweep & SWEEP_SUBTRACTS) != 0;
    if (period >= PERIOD_END) {
        turn_off(channel);
    }
    return period;
}

void gb_channels_step_sweep(gb_channels_t *channels)
{
    uint8_t *registers = channels->all[GB_PULSE_1].registers;
    if (!channels->sweep_on || --channels->sweep_wait > 0) {
        return;
    }
    channels->sweep_wait = wait_for_pace(sweep_pace(channels));
    if (sweep_pace(channels) == 0) {
        return;
    }
    int period = try_sweep(channels);
    if (period < PERIOD_END && registers[GB_SWEEP] & SWEEP_SHIFT) {
        channels->sweep_period = (uint16_t)period;
        registers[GB_PERIOD] = (uint8_t)period;
        registers[GB_CONTROL] = (uint8_t)((registers[GB_CONTROL] & ~CONTROL_PERIOD) | period >> 8);
        try_sweep(channels);
    }
}

static void start_sweep(gb_channels_t *channels)
{
    const gb_channel_t *channel = &channels->all[GB_PULSE_1];
    bool shifts = channel->registers[GB_SWEEP] & SWEEP_SHIFT;
    channels->sweep_period = (uint16_t)period_of(channel);
    channels->sweep_wait = wait_for_pace(sweep_pace(channels));
    channels->sweep_on = shifts || sweep_pace(channels);
    channels->sweep_has_subtracted = false;
    if (shifts) {
        try_sweep(channels);
    }
}

/* ---- Wave RAM ---- */

/* While the wave plays, every address leads to the byte that it is playing. A Game Boy reaches
 * that only at the moment at which the channel reads it. */
uint8_t *gb_channel_wave_ram_at(gb_t *gb, int offset)
{
    gb_channels_t *channels = &gb->state.apu.channels;
    const gb_channel_t *wave = &channels->all[GB_WAVE];
    if (!wave->on) {
        return &channels->wave_ram[offset];
    }
    bool is_reading = channels->wave_has_read && wave->wait_ticks == step_ticks(wave, GB_WAVE);
    return gb_is_color(gb) || is_reading ? &channels->wave_ram[wave->position / 2] : NULL;
}

/* This happens when a Game Boy's wave is triggered just as it is about to read. */
static void corrupt_wave_ram(gb_channels_t *channels)
{
    size_t at = (channels->all[GB_WAVE].position + 1U) % WAVE_STEPS / 2;
    if (at < 4) {
        channels->wave_ram[0] = channels->wave_ram[at];
    } else {
        memcpy(channels->wave_ram, channels->wave_ram + at - at % 4, 4);
    }
}

/* ---- Registers ---- */

static void trigger(gb_t *gb, int index)
{
    gb_channels_t *channels = &gb->state.apu.channels;
    gb_channel_t *channel = &channels->all[index];
    if (index == GB_WAVE && !gb_is_color(gb) && channel->on &&
        channel->wait_ticks <= WAVE_COUNT_TICKS) {
        corrupt_wave_ram(channels);
    }
    channel->on = gb_channel_has_dac(channels, index);
    channel->wait_ticks = step_ticks(channel, index);
    channel->volume = channel->registers[GB_ENVELOPE] >> 4;
    channel->envelope_wait = wait_for_pace(channel->registers[GB_ENVELOPE] & ENVELOPE_PACE) +
                             gb_apu_next_steps_envelopes(gb);
    if (index == GB_PULSE_1) {
        start_sweep(channels);
    } else if (index == GB_WAVE) {
        channel->position = 0;
        channel->wait_ticks += WAVE_START_TICKS;
        channels->wave_has_read = false;
    } else if (index == GB_NOISE) {
        channel->position = 0;
    }
}

/* A length timer that starts in the first half of its period takes a step at once. */
static void control(gb_t *gb, int index, uint8_t old, uint8_t value)
{
    gb_channel_t *channel = &gb->state.apu.channels.all[index];
    bool steps_at_once = !gb_apu_next_steps_lengths(gb);
    if (steps_at_once && !(old & CONTROL_LENGTH_ON)) {
        step_length(channel);
    }
    if (value & CONTROL_TRIGGER) {
        if (channel->length == 0) {
            channel->length = full_length(index) - (steps_at_once && value & CONTROL_LENGTH_ON);
        }
        trigger(gb, index);
    }
}

void gb_channel_write(gb_t *gb, int index, int reg, uint8_t value)
{
    gb_channels_t *channels = &gb->state.apu.channels;
    gb_channel_t *channel = &channels->all[index];
    uint8_t old = channel->registers[reg];
    channel->registers[reg] = value;
    if (reg == GB_SWEEP && index == GB_PULSE_1) {
        channel->on &= !channels->sweep_has_subtracted || value & SWEEP_SUBTRACTS;
    } else if (reg == GB_LENGTH) {
        gb_channel_set_length(channels, index, value);
    } else if (reg == GB_ENVELOPE) {
        disturb_volume(channel, old, value);
    } else if (reg == GB_CONTROL) {
        control(gb, index, old, value);
    }
    channel->on &= gb_channel_has_dac(channels, index);
    update_output(channels, index);
}
