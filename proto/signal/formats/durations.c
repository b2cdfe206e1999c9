#include "proto/signal/formats/durations.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>

void irr_durations_add(irr_signal_reader_t *reader, irr_durations_t *durations, bool mark,
                       int64_t length_ns)
{
    if (mark != durations->lit) {
        irr_reading_edge(reader, (irrelay_edge_t){durations->now_ns, 0, mark});
        durations->lit = mark;
    }
    if (mark || durations->now_ns > 0) {
        durations->now_ns = irr_min(durations->now_ns + length_ns, IRR_MAX_TIME_NS + 1);
    }
}

bool irr_read_microseconds(irr_signal_reader_t *reader, const char *word, int64_t *length_ns)
{
    int64_t microseconds;
    if (!irr_parse_whole(word, &microseconds) || microseconds > IRR_MAX_TIME_NS / IRR_US) {
        irr_reading_fail(reader, "expected a whole number of microseconds, not '%.40s'", word);
        return false;
    }
    *length_ns = microseconds * IRR_US;
    return true;
}

void irr_read_carrier(irr_signal_reader_t *reader, int64_t carrier_hz)
{
    irr_signal_info_t *info = irr_reading_info(reader);
    if (carrier_hz > IRR_MAX_CARRIER_HZ) {
        irr_reading_fail(reader, "%" PRId64 " Hz is no carrier of infrared light", carrier_hz);
    } else if (!info->carrier_hz) {
        info->carrier_hz = (int32_t)carrier_hz;
    } else if (irr_max(carrier_hz - info->carrier_hz, info->carrier_hz - carrier_hz) >
               info->carrier_hz / 50) {
        irr_reading_note(reader, "a signal has one carrier: kept %" PRId32 " Hz, not %" PRId64,
                         info->carrier_hz, carrier_hz);
    }
}

int64_t irr_led_track_edge(irr_led_track_t *track, irrelay_edge_t edge)
{
    bool was_lit = track->lit, first = !track->sides;
    track->lit ^= 1U << edge.side;
    track->sides |= 1U << edge.side;
    track->last_ns = edge.time_ns;
    if (first) {
        track->start_ns = edge.time_ns;
    }
    if (first || (was_lit && track->lit)) {
        return 0;
    }
    /* In two parts, since a long time in picoseconds would overflow. */
    int64_t since_ns = edge.time_ns - track->start_ns;
    int64_t rest_ps = since_ns % track->step_ps * IRR_PS_PER_NS;
    int64_t steps =
        since_ns / track->step_ps * IRR_PS_PER_NS + (rest_ps + track->step_ps / 2) / track->step_ps;
    int64_t length = irr_max(steps - track->steps, 1);
    int64_t error_ps = rest_ps % track->step_ps;
    track->rounded |= irr_min(error_ps, track->step_ps - error_ps) > IRR_PS_PER_NS;
    track->widened += length != steps - track->steps;
    track->steps += length;
    track->count++;
    return length;
}

int64_t irr_led_track_end(irr_signal_writer_t *writer, irr_led_track_t *track, const char *title)
{
    if (track->sides & (track->sides - 1)) {
        irr_writing_note(writer, "%s has one LED, so the sides were merged; --side takes one alone",
                         title);
    } else if (track->sides > 1) {
        irr_writing_note(writer, "%s has no sides, so this one will read back as A", title);
    }
    if (track->start_ns > 0) {
        irr_writing_note(writer, "%s starts with light, so the %.6f s before it were left out",
                         title, (double)track->start_ns / (double)IRR_SECOND);
    }
    if (track->rounded) {
        irr_writing_note(writer, "times were rounded to steps of %.3g µs",
                         (double)track->step_ps / IRR_PS_PER_US);
    }
    if (track->widened > 0) {
        irr_writing_note(writer, "%zu pulses or gaps were shorter than a step, and were widened",
                         track->widened);
    }
    if (!track->lit) {
        return 0;
    }
    irr_writing_note(writer, "the signal ends with the LED on, so its last pulse was cut short");
    track->lit = 1;
    return irr_led_track_edge(track, (irrelay_edge_t){track->last_ns, 0, false});
}
