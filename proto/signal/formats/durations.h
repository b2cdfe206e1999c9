/* Converts between edges and the formats that list the lengths of one LED's marks and spaces. */
#pragma once

#include "proto/signal/formats/format.h"

#define IRR_PS_PER_NS 1000
#define IRR_PS_PER_US 1000000
/* The gap put between signals that come with no gap of their own. It is what ir-ctl leaves between
 * files. */
#define IRR_SIGNAL_GAP_NS (125 * IRR_MS)

/* ---- Reading ---- */

/* Zeroed, it is at the start. The first mark begins at time 0, on side A. */
typedef struct {
    int64_t now_ns;
    bool lit;
} irr_durations_t;

/* Durations of one kind add up. A space of any length, also 0, ends a mark. */
void irr_durations_add(irr_signal_reader_t *reader, irr_durations_t *durations, bool mark,
                       int64_t length_ns);
/* Fails the reader unless the word is a number of microseconds. */
bool irr_read_microseconds(irr_signal_reader_t *reader, const char *word, int64_t *length_ns);
/* Sets the signal's carrier, and remarks on a second one. */
void irr_read_carrier(irr_signal_reader_t *reader, int64_t carrier_hz);

/* ---- Writing ---- */

/* Merges all sides into one LED, and measures its marks and spaces. Set `step_ps` and zero the
 * rest. */
typedef struct {
    int64_t step_ps;
    int64_t start_ns, last_ns;
    int64_t steps; /* up to the last change */
    size_t count;  /* of durations so far; the even ones are marks */
    uint8_t lit, sides;
    bool rounded;
    size_t widened; /* durations that were shorter than a step */
} irr_led_track_t;

/* Gives the length in steps of the mark or space that this edge ends, or 0 if it ends none. Times
 * are rounded and not lengths, so errors do not add up. */
int64_t irr_led_track_edge(irr_led_track_t *track, irrelay_edge_t edge);
/* Says what was lost. Gives the length to write for a mark that never ended, or 0. */
int64_t irr_led_track_end(irr_signal_writer_t *writer, irr_led_track_t *track, const char *title);
