#include "proto/signal/formats/channels.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_HELD 65536
/* No protocol keeps its LED on for this long. */
#define SURELY_DARK_NS (20 * IRR_MS)

struct irr_sample {
    int64_t time_ns;
    int channel;
    bool level;
};

bool irr_ticks_to_ns(irr_signal_reader_t *reader, int64_t ticks, long double tick_ns,
                     int64_t *time_ns)
{
    long double product = (long double)ticks * tick_ns;
    if (product > (long double)IRR_MAX_TIME_NS || product < -(long double)IRR_MAX_TIME_NS) {
        irr_reading_fail(reader, "the time is beyond the limit of 2^60 ns");
        return false;
    }
    *time_ns = (int64_t)(product + (product < 0 ? -0.5L : 0.5L));
    return true;
}

bool irr_time_unit(const char *unit, int *power)
{
    static const struct {
        const char *name;
        int power;
    } units[] = {
        {"s", 9},
        {"sec", 9},
        {"seconds", 9},
        {"ms", 6},
        {"milliseconds", 6},
        {"us", 3},
        {"microseconds", 3},
        {"µs", 3},
        {"μs", 3},
        {"\xB5s", 3},
        {"ns", 0},
        {"nanoseconds", 0},
        {"ps", -3},
        {"picoseconds", -3},
        {"fs", -6},
        {"femtoseconds", -6},
    };
    for (size_t i = 0; i < IRR_COUNT(units); i++) {
        if (irr_same_word(unit, units[i].name)) {
            *power = units[i].power;
            return true;
        }
    }
    return false;
}

/* ---- Which channel ---- */

static int find_exactly(const irr_channels_t *channels, const char *name)
{
    for (int i = 0; i < channels->count; i++) {
        if (strcmp(channels->channels[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

int irr_channels_declare(irr_signal_reader_t *reader, irr_channels_t *channels, const char *given)
{
    if (channels->count == IRR_MAX_CHANNELS) {
        irr_reading_fail(reader, "there are more than 1,024 channels; export only the infrared");
        return -1;
    }
    char name[IRR_CHANNEL_NAME_BYTES - sizeof "#1024"];
    irr_copy_printable(name, sizeof name, given);
    snprintf(channels->channels[channels->count].name, IRR_CHANNEL_NAME_BYTES,
             *name && find_exactly(channels, name) < 0 ? "%s" : "%s#%d", name, channels->count);
    return channels->count++;
}

static bool ends_in_number(const char *name, const char *number)
{
    size_t size = strlen(name);
    while (size > 0 && strchr(IRR_DIGITS, name[size - 1])) {
        size--;
    }
    return name[size] && strcmp(name + size, number) == 0;
}

/* By its name in any case, or by a number that ends only its name: 2 is "Channel 2" or "D2". */
static int find(const irr_channels_t *channels, const char *request)
{
    int found = find_exactly(channels, request), numbered = -1, count = 0;
    for (int i = 0; i < channels->count && found < 0; i++) {
        found = irr_same_word(channels->channels[i].name, request) ? i : -1;
        if (ends_in_number(channels->channels[i].name, request)) {
            numbered = i;
            count++;
        }
    }
    return found < 0 && count == 1 ? numbered : found;
}

static void choose(irr_channels_t *channels, int index, int side)
{
    channels->channels[index].chosen = true;
    channels->channels[index].side = (uint8_t)side;
}

static void choose_as_requested(irr_signal_reader_t *reader, irr_channels_t *channels,
                                const char *request)
{
    if (find(channels, request) >= 0) {
        choose(channels, find(channels, request), 0);
        return;
    }
    char list[IRRELAY_MAX_SEATS * IRR_CHANNEL_NAME_BYTES], *rest = list;
    snprintf(list, sizeof list, "%s", request);
    for (int side = 0; (side == 0 || *rest) && !irr_reading_failed(reader); side++) {
        const char *name = irr_trim(irr_next_word(&rest, ","));
        int index = find(channels, name);
        if (index < 0) {
            for (int i = 0; i < channels->count; i++) {
                irr_reading_offer(reader, channels->channels[i].name, NULL);
            }
            irr_reading_ask(reader, "channel", "it has no channel '%s'; --channel can be:", name);
        } else if (side == IRRELAY_MAX_SEATS || channels->channels[index].chosen) {
            irr_reading_fail(reader, "--channel takes up to four different channels, one a side");
        } else {
            choose(channels, index, side);
        }
    }
}

void irr_channels_begin(irr_signal_reader_t *reader, irr_channels_t *channels)
{
    const char *request = irr_reading_options(reader)->channel;
    if (request) {
        channels->named = true;
        choose_as_requested(reader, channels, request);
    }
    for (int side = 0; side < IRRELAY_MAX_SEATS && !request; side++) {
        char name[] = IRR_SIDE_CHANNEL "?";
        name[sizeof name - 2] = irr_side_letter(side);
        if (find(channels, name) >= 0) {
            channels->named = true;
            choose(channels, find(channels, name), side);
        }
    }
}

static void choose_by_activity(irr_signal_reader_t *reader, irr_channels_t *channels)
{
    int active = -1;
    for (int i = 0; i < channels->count; i++) {
        if (channels->channels[i].changes > 0) {
            channels->ambiguous |= active >= 0;
            active = i;
        }
    }
    if (active >= 0 && !channels->ambiguous) {
        choose(channels, active, 0);
        if (channels->count > 1) {
            irr_reading_note(reader, "took '%s', the only channel that changes",
                             channels->channels[active].name);
        }
    }
}

static void ask_which(irr_signal_reader_t *reader, const irr_channels_t *channels)
{
    for (int i = 0; i < channels->count; i++) {
        const irr_channel_t *channel = &channels->channels[i];
        char remark[40];
        snprintf(remark, sizeof remark, "%" PRId64 " edge%s", channel->changes,
                 channel->changes == 1 ? "" : "s");
        if (channel->changes > 0) {
            irr_reading_offer(reader, channel->name, remark);
        }
    }
    irr_reading_ask(reader, "channel",
                    "several channels change; give --channel and the one with the light, or two "
                    "with a comma for sides A and B:");
}

/* ---- Which level ---- */

/* The level that the channel has without light. If its first and last levels differ, the last is
 * the better guess, since a pulse often starts a recording and seldom ends one. */
static bool idle_level(const irr_channel_t *channel, bool ended, bool *sure)
{
    bool longest = channel->longest_ns[1] > channel->longest_ns[0];
    bool long_enough = channel->longest_ns[longest] >= SURELY_DARK_NS;
    if (ended && channel->first_level == channel->level) {
        *sure = longest == channel->level || !long_enough;
        return channel->level;
    }
    *sure = long_enough || longest == channel->first_level;
    return ended && !long_enough ? channel->level : longest;
}

static void choose_level(irr_signal_reader_t *reader, const irr_channels_t *channels,
                         irr_channel_t *channel, bool ended)
{
    const irr_read_options_t *options = irr_reading_options(reader);
    if (options->active_low || options->active_high || channels->active_high) {
        channel->active_low = options->active_low;
        return;
    }
    bool sure = true;
    channel->active_low = idle_level(channel, ended, &sure);
    if (channel->changes > 0 && (channel->active_low || !sure)) {
        irr_reading_note(reader, "'%s' %s %s, so %d is taken for light; --active-%s overrides that",
                         channel->name, sure ? "rests" : "seems to rest",
                         channel->active_low ? "high" : "low", !channel->active_low,
                         channel->active_low ? "high" : "low");
    }
}

/* ---- Samples ---- */

static void emit(irr_signal_reader_t *reader, irr_channels_t *channels, struct irr_sample sample)
{
    const irr_channel_t *channel = &channels->channels[sample.channel];
    if (channel->chosen && !channels->ambiguous) {
        irr_reading_edge(reader, (irrelay_edge_t){sample.time_ns, channel->side,
                                                  sample.level != channel->active_low});
    }
}

static void measure_level(irr_channel_t *channel, int64_t until_ns)
{
    int64_t *longest_ns = &channel->longest_ns[channel->level];
    *longest_ns = irr_max(*longest_ns, until_ns - channel->since_ns);
}

static void choose_channels_and_levels(irr_signal_reader_t *reader, irr_channels_t *channels,
                                       int64_t now_ns, bool ended)
{
    channels->decided = true;
    if (!channels->named) {
        choose_by_activity(reader, channels);
    }
    for (int i = 0; i < channels->count; i++) {
        if (channels->channels[i].chosen) {
            measure_level(&channels->channels[i], now_ns);
            choose_level(reader, channels, &channels->channels[i], ended);
        }
    }
    for (size_t i = 0; i < channels->held_count; i++) {
        emit(reader, channels, channels->held[i]);
    }
}

void irr_channels_set(irr_signal_reader_t *reader, irr_channels_t *channels, int index,
                      int64_t time_ns, bool level)
{
    irr_channel_t *channel = &channels->channels[index];
    if ((channel->known && channel->level == level) || (channels->named && !channel->chosen)) {
        return;
    }
    if (channel->known) {
        measure_level(channel, time_ns);
        channel->changes++;
        channels->ambiguous |= channels->decided && !channel->chosen;
    } else {
        channel->known = true;
        channel->first_level = level;
    }
    channel->level = level;
    channel->since_ns = time_ns;

    struct irr_sample sample = {time_ns, index, level};
    if (channels->decided) {
        emit(reader, channels, sample);
        return;
    }
    if (!channels->held) {
        channels->held = malloc(MAX_HELD * sizeof *channels->held);
    }
    if (!channels->held) {
        irr_reading_fail(reader, "out of memory");
        return;
    }
    channels->held[channels->held_count++] = sample;
    if (channels->held_count == MAX_HELD) {
        choose_channels_and_levels(reader, channels, time_ns, false);
    }
}

void irr_channels_end(irr_signal_reader_t *reader, irr_channels_t *channels, int64_t end_ns)
{
    if (!channels->decided) {
        choose_channels_and_levels(reader, channels, end_ns, true);
    }
    if (channels->ambiguous) {
        ask_which(reader, channels);
    }
}

void irr_channels_free(irr_channels_t *channels)
{
    free(channels->held);
}
