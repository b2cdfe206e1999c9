/* Turns a logic analyser's channels into light. Such a file does not say which channel is
 * infrared or which level is light, so the first changes are held back until that is clear. */
#pragma once

#include "proto/signal/formats/format.h"

#define IRR_MAX_CHANNELS 1024
#define IRR_CHANNEL_NAME_BYTES 64
/* With a side's letter after it, the name of a channel that needs no --channel. */
#define IRR_SIDE_CHANNEL "side_"

typedef struct {
    char name[IRR_CHANNEL_NAME_BYTES];
    bool chosen, active_low;
    uint8_t side;
    bool known, first_level, level; /* the levels are unknown until the first sample */
    int64_t changes, since_ns;
    int64_t longest_ns[2]; /* the longest time that it stayed at each level */
} irr_channel_t;

/* Zeroed, it has no channels. */
typedef struct {
    irr_channel_t channels[IRR_MAX_CHANNELS];
    int count;
    bool active_high; /* set this if the file itself says so */
    bool named;       /* the channels were chosen by name, and not by their activity */
    bool decided, ambiguous;
    struct irr_sample *held;
    size_t held_count;
} irr_channels_t;

/* Gives the new channel's index, or fails the reader and gives -1. */
int irr_channels_declare(irr_signal_reader_t *reader, irr_channels_t *channels, const char *name);
/* Call this once, after the last declaration. */
void irr_channels_begin(irr_signal_reader_t *reader, irr_channels_t *channels);
/* Times start at 0 or later and never go back. A level may be the same as before. */
void irr_channels_set(irr_signal_reader_t *reader, irr_channels_t *channels, int index,
                      int64_t time_ns, bool level);
void irr_channels_end(irr_signal_reader_t *reader, irr_channels_t *channels, int64_t end_ns);
void irr_channels_free(irr_channels_t *channels);

/* Turns a count of ticks into nanoseconds, or fails the reader. */
bool irr_ticks_to_ns(irr_signal_reader_t *reader, int64_t ticks, long double tick_ns,
                     int64_t *time_ns);
/* The power of ten that turns a unit such as "ms" or "microseconds" into nanoseconds. */
bool irr_time_unit(const char *unit, int *power);
