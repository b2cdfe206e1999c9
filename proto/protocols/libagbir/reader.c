#include "proto/protocols/libagbir/reader.h"

#include <stdlib.h>

#define MAX_STRAY_PULSES 2
#define FAULT_PERMILLE 1000 /* what a fault counts against a speed */

/* Rounds to the nearest cell. It multiplies, because a division would be the slowest step. */
static int cells_in(int32_t interval_ns, float cells_per_ns)
{
    return (int)((float)interval_ns * cells_per_ns + 0.5F);
}

static float cells_per_ns_at(irr_agbir_speed_t speed)
{
    return (float)irr_agbir_bits_per_second[speed] * (1.0F / IRR_SECOND);
}

static void end_word(irr_agbir_reading_t *reading, const irr_agbir_coding_t *coding)
{
    irr_agbir_burst_t *burst = &reading->burst;
    burst->words[burst->count++] = irr_agbir_swap_cells(coding, reading->cells);
    reading->cells = 0;
    reading->group = 0;
}

static int words_due(const irr_agbir_reading_t *reading, const irr_agbir_coding_t *coding)
{
    return irr_agbir_header_size(coding, reading->burst.words[0]) + 2;
}

/* Each interval is rounded by itself, so an error in the sender's clock does not add up. */
static inline void take_interval(irr_agbir_reading_t *reading, const irr_agbir_coding_t *coding,
                                 int32_t interval_ns)
{
    int cell = reading->cell + cells_in(interval_ns, reading->cells_per_ns);
    if (cell > reading->cell && cell <= coding->group_bits) {
        reading->cell = (uint8_t)cell;
        reading->cells |= 1U << (reading->group * coding->group_bits + cell - 1);
    } else if (cell != coding->group_cells) {
        reading->fault = IRR_AGBIR_BAD_PULSE;
    } else {
        reading->cell = 0;
        if (++reading->group == coding->groups) {
            end_word(reading, coding);
            if (reading->burst.count == words_due(reading, coding)) {
                reading->fault = IRR_AGBIR_TOO_LONG;
            }
        }
    }
}

static void end_burst(irr_agbir_reading_t *reading, const irr_agbir_coding_t *coding)
{
    if (reading->fault) {
        return;
    }
    if (reading->group + 1 < coding->groups) {
        reading->fault = IRR_AGBIR_TOO_SHORT;
        return;
    }
    end_word(reading, coding);
    const irr_agbir_burst_t *burst = &reading->burst;
    bool is_status =
        burst->count == 1 && irr_agbir_status_of(coding, burst->words[0]) != IRR_AGBIR_NO_STATUS;
    if (!is_status && burst->count < words_due(reading, coding)) {
        reading->fault = IRR_AGBIR_TOO_SHORT;
    }
}

static bool is_connection_pulse(const irr_agbir_coding_t *coding, const int32_t *intervals_ns,
                                size_t count, float cells_per_ns)
{
    unsigned left = coding->connect_cells;
    for (size_t i = 0; i < count; i++) {
        if (left == 1 || cells_in(intervals_ns[i], cells_per_ns) != __builtin_ctz(left - 1)) {
            return false;
        }
        left >>= __builtin_ctz(left - 1);
    }
    return left == 1;
}

/* How far the head's intervals are from whole numbers of cells. The loop has a fixed length and no
 * branch, so that compilers take several intervals at once. */
static int32_t misfit_of(const irr_agbir_reader_t *reader, float cells_per_ns)
{
    int32_t count = (int32_t)reader->pulses - 1, misfit = 0;
    for (int32_t i = 0; i < IRR_AGBIR_HEAD_INTERVALS; i++) {
        int32_t interval_ns = reader->head_ns[i] * (i < count);
        float off = (float)interval_ns * cells_per_ns - (float)cells_in(interval_ns, cells_per_ns);
        misfit += abs((int32_t)(1000 * off / ((float)(interval_ns + 1) * cells_per_ns)));
    }
    return count ? misfit / count : 0;
}

/* Reads the head afresh at one speed. */
static void read_head(irr_agbir_reading_t *reading, const irr_agbir_reader_t *reader,
                      const irr_agbir_coding_t *coding, irr_agbir_speed_t speed, bool ended)
{
    size_t count = reader->pulses - 1;
    reading->burst.speed = (uint8_t)speed;
    reading->cells_per_ns = cells_per_ns_at(speed);
    reading->burst.count = reading->cells = reading->cell = reading->group = 0;
    reading->fault = IRR_AGBIR_WHOLE;
    if (ended && is_connection_pulse(coding, reader->head_ns, count, reading->cells_per_ns)) {
        return;
    }
    for (size_t i = 0; i < count && !reading->fault; i++) {
        take_interval(reading, coding, reader->head_ns[i]);
    }
    if (ended) {
        end_burst(reading, coding);
    }
}

/* Chooses the speed that fits best. They are tried in order of misfit, and a fault counts against
 * a speed. Usually the first has no fault, and only it is read. */
static void choose_speed(irr_agbir_reading_t *reading, const irr_agbir_reader_t *reader,
                         const irr_agbir_coding_t *coding, bool ended)
{
    int32_t misfits[IRR_AGBIR_SPEEDS], penalties[IRR_AGBIR_SPEEDS] = {0};
    for (irr_agbir_speed_t speed = 0; speed < IRR_AGBIR_SPEEDS; speed++) {
        misfits[speed] = misfit_of(reader, cells_per_ns_at(speed));
    }
    for (;;) {
        irr_agbir_speed_t best = 0;
        for (irr_agbir_speed_t speed = 1; speed < IRR_AGBIR_SPEEDS; speed++) {
            if (misfits[speed] + penalties[speed] < misfits[best] + penalties[best]) {
                best = speed;
            }
        }
        read_head(reading, reader, coding, best, ended);
        reading->misfit_permille = misfits[best];
        if (!reading->fault || penalties[best]) {
            return;
        }
        penalties[best] = FAULT_PERMILLE;
    }
}

void irr_agbir_reader_rise(irr_agbir_reader_t *reader, const irr_agbir_coding_t *coding,
                           int64_t time_ns)
{
    irr_agbir_reading_t *reading = &reader->reading;
    int32_t interval_ns = (int32_t)irr_min(time_ns - reading->last_rise_ns, IRR_AGBIR_QUIET_NS);
    reading->last_rise_ns = time_ns;
    if (reader->pulses > IRR_AGBIR_HEAD_INTERVALS) {
        if (!reading->fault) {
            take_interval(reading, coding, interval_ns);
        }
    } else if (reader->pulses++ == 0) {
        reading->start_ns = time_ns;
    } else {
        reader->head_ns[reader->pulses - 2] = interval_ns;
        if (reader->pulses > IRR_AGBIR_HEAD_INTERVALS) {
            choose_speed(reading, reader, coding, false);
        }
    }
}

bool irr_agbir_reader_poll(irr_agbir_reader_t *reader, const irr_agbir_coding_t *coding,
                           int64_t now_ns, irr_agbir_reading_t *reading)
{
    int64_t dark_ns = now_ns - reader->reading.last_rise_ns;
    if (reader->pulses == 0 || dark_ns < irr_agbir_longest_interval_ns(coding)) {
        return false;
    }
    *reading = reader->reading;
    if (reader->pulses > IRR_AGBIR_HEAD_INTERVALS) {
        end_burst(reading, coding);
    } else {
        choose_speed(reading, reader, coding, true);
    }
    bool stray = reading->fault && reader->pulses <= MAX_STRAY_PULSES;
    if (reading->fault && !stray && dark_ns < IRR_AGBIR_QUIET_NS) {
        return false;
    }
    reader->pulses = 0;
    return !stray;
}

int64_t irr_agbir_reader_next_ns(const irr_agbir_reader_t *reader, const irr_agbir_coding_t *coding,
                                 int64_t now_ns)
{
    if (reader->pulses == 0) {
        return IRR_NEVER;
    }
    int64_t soonest_ns = reader->reading.last_rise_ns + irr_agbir_longest_interval_ns(coding);
    return soonest_ns > now_ns ? soonest_ns : reader->reading.last_rise_ns + IRR_AGBIR_QUIET_NS;
}
