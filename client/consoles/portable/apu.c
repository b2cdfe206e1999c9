#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

#define SAMPLE_TICKS (GB_SECOND_TICKS / GB_SAMPLE_RATE_HZ)

enum {
    LEFT,
    RIGHT,
    SIDES
};
enum {
    NR52_UNUSED = 0x70,
    NR52_POWER = 0x80
};

enum {
    STEP_COUNT = 8,
    NORMAL_STEP_CLOCKS = 8192,
    MAX_OUTPUT = 15,
    /* The filter follows the steady level over this many samples: it passes what is above 20 Hz. */
    FILTER_SAMPLES = 512,
    /* A side's sum is at most 4 * 15 * 8 * 128, and the filter can double it. This makes it fit. */
    SUM_PER_SAMPLE_STEP = 4,
};

/* ---- Mixing ---- */

static void put_sample(gb_t *gb)
{
    gb_apu_t *apu = &gb->state.apu;
    console_frame_t *frame = &gb->frame;
    for (int side = 0; side < SIDES; side++) {
        int32_t level = apu->sums[side] - apu->averages[side] / FILTER_SAMPLES;
        apu->averages[side] += level;
        apu->sums[side] = 0;
        if (frame->sample_count < CONSOLE_MAX_SAMPLES) {
            frame->samples[frame->sample_count][side] = (int16_t)(level / SUM_PER_SAMPLE_STEP);
        }
    }
    frame->sample_count += frame->sample_count < CONSOLE_MAX_SAMPLES;
}

static int32_t gain_of(const gb_apu_t *apu, int index, int side)
{
    int shift = side == LEFT ? 4 : 0;
    bool heard = apu->panning >> shift >> index & 1 && gb_channel_has_dac(&apu->channels, index);
    return heard ? (apu->volume >> shift & 7) + 1 : 0;
}

void gb_apu_catch_up(gb_t *gb, int64_t time)
{
    gb_apu_t *apu = &gb->state.apu;
    int32_t gains[GB_CHANNEL_COUNT][SIDES];
    for (int index = 0; index < GB_CHANNEL_COUNT; index++) {
        gains[index][LEFT] = gain_of(apu, index, LEFT);
        gains[index][RIGHT] = gain_of(apu, index, RIGHT);
    }
    while (apu->time < time) {
        int64_t sample_end = (apu->time / SAMPLE_TICKS + 1) * SAMPLE_TICKS;
        int32_t ticks = (int32_t)(irr_min(time, sample_end) - apu->time);
        int32_t outputs[GB_CHANNEL_COUNT];
        gb_channels_run(&apu->channels, ticks, outputs);
        for (int index = 0; index < GB_CHANNEL_COUNT; index++) {
            /* A converter turns the outputs from 0 to 15 into levels from 15 to -15. */
            int32_t level = MAX_OUTPUT * ticks - 2 * outputs[index];
            apu->sums[LEFT] += level * gains[index][LEFT];
            apu->sums[RIGHT] += level * gains[index][RIGHT];
        }
        apu->time += ticks;
        if (apu->time == sample_end) {
            put_sample(gb);
        }
    }
}

/* ---- The slow steps ---- */

int64_t gb_apu_step_clocks(const gb_t *gb)
{
    return NORMAL_STEP_CLOCKS * GB_NORMAL_CYCLE_TICKS / gb->state.cpu.cycle_ticks;
}

void gb_apu_schedule_step(gb_t *gb, int64_t after)
{
    gb_schedule(gb, GB_EVENT_SOUND_STEP, gb_timer_next_multiple(gb, after, gb_apu_step_clocks(gb)));
}

bool gb_apu_next_steps_lengths(const gb_t *gb)
{
    return gb->state.apu.next_step % 2 == 0;
}

bool gb_apu_next_steps_envelopes(const gb_t *gb)
{
    return gb->state.apu.next_step == STEP_COUNT - 1;
}

void gb_apu_step(gb_t *gb, int64_t time)
{
    gb_apu_t *apu = &gb->state.apu;
    gb_apu_schedule_step(gb, time);
    if (!apu->powered) {
        return;
    }
    gb_apu_catch_up(gb, time);
    if (gb_apu_next_steps_lengths(gb)) {
        gb_channels_step_lengths(&apu->channels);
    }
    if (apu->next_step % 4 == 2) {
        gb_channels_step_sweep(&apu->channels);
    }
    if (gb_apu_next_steps_envelopes(gb)) {
        gb_channels_step_envelopes(&apu->channels);
    }
    apu->next_step = (apu->next_step + 1) % STEP_COUNT;
}

/* ---- Registers ---- */

/* The boot ROM's chime has died away, but its channel is still on. */
void gb_apu_power_on(gb_t *gb)
{
    gb_apu_t *apu = &gb->state.apu;
    apu->powered = true;
    apu->volume = 0x77;
    apu->panning = 0xF3;
    apu->channels.all[GB_PULSE_1] =
        (gb_channel_t){.registers = {0x00, 0x80, 0xF3, 0xC1, 0x07}, .wait_ticks = 1, .on = true};
    for (int side = 0; side < SIDES; side++) { /* settled, so that the sound begins without a pop */
        int32_t sum = gain_of(apu, GB_PULSE_1, side) * MAX_OUTPUT * (int32_t)SAMPLE_TICKS;
        apu->averages[side] = sum * FILTER_SAMPLES;
    }
    gb_apu_schedule_step(gb, 0);
}

/* Switching off clears everything but wave RAM and, in a Game Boy, the lengths. */
static void set_power(gb_t *gb, bool powered)
{
    gb_apu_t *apu = &gb->state.apu;
    gb_channels_t *channels = &apu->channels;
    if (!powered) {
        for (int index = 0; index < GB_CHANNEL_COUNT; index++) {
            gb_channel_t *channel = &channels->all[index];
            *channel = (gb_channel_t){.length = gb_is_color(gb) ? 0 : channel->length};
        }
        channels->sweep_on = channels->sweep_has_subtracted = false;
        channels->wave_byte = apu->volume = apu->panning = apu->next_step = 0;
    }
    apu->powered = powered;
}

static uint8_t read_status(const gb_apu_t *apu)
{
    uint8_t status = NR52_UNUSED | (apu->powered ? NR52_POWER : 0);
    for (int index = 0; index < GB_CHANNEL_COUNT; index++) {
        status |= apu->channels.all[index].on << index;
    }
    return status;
}

uint8_t gb_apu_read(gb_t *gb, uint16_t address)
{
    static const uint8_t unreadable_bits[GB_CHANNEL_COUNT][GB_CHANNEL_REGISTERS] = {
        {0x80, 0x3F, 0x00, 0xFF, 0xBF},
        {0xFF, 0x3F, 0x00, 0xFF, 0xBF},
        {0x7F, 0xFF, 0x9F, 0xFF, 0xBF},
        {0xFF, 0xFF, 0x00, 0x00, 0xBF},
    };
    const gb_apu_t *apu = &gb->state.apu;
    gb_apu_catch_up(gb, gb->state.now);
    if (address >= GB_PCM12) {
        const gb_channel_t *two = &apu->channels.all[address == GB_PCM12 ? GB_PULSE_1 : GB_WAVE];
        return (uint8_t)(two[0].output | two[1].output << 4);
    }
    if (address >= GB_WAVE_RAM_AT) {
        const uint8_t *byte = gb_channel_wave_ram_at(gb, address - GB_WAVE_RAM_AT);
        return byte ? *byte : GB_OPEN_BUS;
    }
    if (address < GB_NR50) {
        int index = (address - GB_NR10) / GB_CHANNEL_REGISTERS;
        int reg = (address - GB_NR10) % GB_CHANNEL_REGISTERS;
        return apu->channels.all[index].registers[reg] | unreadable_bits[index][reg];
    }
    return address == GB_NR50   ? apu->volume
           : address == GB_NR51 ? apu->panning
           : address == GB_NR52 ? read_status(apu)
                                : GB_OPEN_BUS;
}

static void write_channel(gb_t *gb, int index, int reg, uint8_t value)
{
    if (gb->state.apu.powered) {
        gb_channel_write(gb, index, reg, value);
    } else if (reg == GB_LENGTH && !gb_is_color(gb)) {
        gb_channel_set_length(&gb->state.apu.channels, index, value);
    }
}

void gb_apu_write(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_apu_t *apu = &gb->state.apu;
    gb_apu_catch_up(gb, gb->state.now);
    if (address < GB_NR50) {
        int offset = address - GB_NR10;
        write_channel(gb, offset / GB_CHANNEL_REGISTERS, offset % GB_CHANNEL_REGISTERS, value);
    } else if (address == GB_NR50 && apu->powered) {
        apu->volume = value;
    } else if (address == GB_NR51 && apu->powered) {
        apu->panning = value;
    } else if (address == GB_NR52) {
        set_power(gb, value & NR52_POWER);
    } else if (address >= GB_WAVE_RAM_AT && address < GB_WAVE_RAM_AT + GB_WAVE_BYTES) {
        uint8_t *byte = gb_channel_wave_ram_at(gb, address - GB_WAVE_RAM_AT);
        if (byte) {
            *byte = value;
        }
    }
}
