#include "proto/base/clock.h"

#include <math.h>
#include <string.h>

#define PERIOD_NS (8 * IRR_SECOND)
#define MIN_PERIODS_FOR_DRIFT 4
#define MAX_DRIFT 1e-3 /* beyond any crystal, and beyond what NTP slews */
/* A fit is used only if the samples' mean height above it, divided by their span, is less. */
#define MAX_FIT_ERROR 20e-6
#define STEP_NS (5 * IRR_MS) /* a larger impossible delay means that a clock has jumped */
#define SAMPLES_TO_IGNORE_OUTLIER (IRR_CLOCK_RECENT / 4)
#define PARTS_PER_BILLION 1e9

typedef struct {
    double slope, error;
} fit_t;

static int64_t drift_over(int64_t drift_ppb, int64_t span_ns)
{
    return (int64_t)((double)drift_ppb * (double)span_ns / PARTS_PER_BILLION);
}

/* The samples' mean height above the line through two of them; infinite if one lies below. */
static double height_above(const irr_clock_sample_t *samples, int count, int first, double slope)
{
    double sum = 0;
    for (int i = 0; i < count; i++) {
        double height = (double)(samples[i].delay_ns - samples[first].delay_ns) -
                        slope * (double)(samples[i].time_ns - samples[first].time_ns);
        if (height < -1) {
            return INFINITY;
        }
        sum += height;
    }
    return sum / count;
}

/* Finds the line that lies closest beneath the samples. */
static fit_t fit_floor(const irr_clock_sample_t *samples, int count)
{
    fit_t best = {0, INFINITY};
    double span_ns = (double)(samples[count - 1].time_ns - samples[0].time_ns);
    for (int first = 0; first < count; first++) {
        for (int last = first + 1; last < count; last++) {
            double slope = (double)(samples[last].delay_ns - samples[first].delay_ns) /
                           (double)irr_max(1, samples[last].time_ns - samples[first].time_ns);
            double error = height_above(samples, count, first, slope) / span_ns;
            if (error < best.error && fabs(slope) <= MAX_DRIFT) {
                best = (fit_t){slope, error};
            }
        }
    }
    return best;
}

/* Both directions show the drift. The one with the better fit is used. */
static void estimate_drift(irr_clock_t *clock)
{
    fit_t out = fit_floor(clock->out.fastest, clock->periods);
    fit_t back = fit_floor(clock->back.fastest, clock->periods);
    if (fmin(out.error, back.error) < MAX_FIT_ERROR) {
        clock->drift_ppb =
            llround((out.error <= back.error ? out.slope : -back.slope) * PARTS_PER_BILLION);
    }
}

static void begin_period(irr_clock_t *clock, irr_clock_sample_t out, irr_clock_sample_t back)
{
    if (clock->periods >= MIN_PERIODS_FOR_DRIFT) {
        estimate_drift(clock);
    }
    if (clock->periods == IRR_CLOCK_PERIODS) {
        size_t kept = --clock->periods * sizeof(irr_clock_sample_t);
        memmove(clock->out.fastest, clock->out.fastest + 1, kept);
        memmove(clock->back.fastest, clock->back.fastest + 1, kept);
    }
    clock->out.fastest[clock->periods] = out;
    clock->back.fastest[clock->periods++] = back;
    clock->period_start_ns = back.time_ns;
}

/* The largest recent excess. With enough samples it is the second largest, to ignore an outlier. */
static int64_t jitter_of(const irr_clock_direction_t *direction, uint64_t samples)
{
    int32_t largest = 0, second = 0;
    for (int i = 0; i < IRR_CLOCK_RECENT; i++) {
        second = (int32_t)irr_max(second, irr_min(largest, direction->excess_us[i]));
        largest = (int32_t)irr_max(largest, direction->excess_us[i]);
    }
    return (samples < SAMPLES_TO_IGNORE_OUTLIER ? largest : second) * IRR_US;
}

static int64_t delay_at(irr_clock_sample_t sample, int64_t drift_ppb, int64_t time_ns)
{
    return sample.delay_ns + drift_over(drift_ppb, time_ns - sample.time_ns);
}

static void add_sample(const irr_clock_t *clock, irr_clock_direction_t *direction,
                       irr_clock_sample_t sample, int64_t drift_ppb)
{
    irr_clock_sample_t *current = &direction->fastest[clock->periods - 1];
    if (sample.delay_ns < delay_at(*current, drift_ppb, sample.time_ns)) {
        *current = sample;
    }
    int64_t floor_ns = sample.delay_ns;
    for (int i = 0; i < clock->periods; i++) {
        floor_ns = irr_min(floor_ns, delay_at(direction->fastest[i], drift_ppb, sample.time_ns));
    }
    /* A lower floor shows that the earlier samples were held up more than it seemed. */
    int64_t was_ns =
        direction->floor_ns + drift_over(drift_ppb, sample.time_ns - clock->sampled_ns);
    int64_t lowered_us = irr_max(0, was_ns - floor_ns) / IRR_US;
    for (uint64_t i = 0; i < clock->samples && i < IRR_CLOCK_RECENT; i++) {
        direction->excess_us[i] = (int32_t)irr_min(INT32_MAX, direction->excess_us[i] + lowered_us);
    }
    direction->excess_us[clock->samples % IRR_CLOCK_RECENT] =
        (int32_t)irr_min(INT32_MAX, (sample.delay_ns - floor_ns) / IRR_US);
    direction->floor_ns = floor_ns;
    direction->jitter_ns = jitter_of(direction, clock->samples);
}

/* Whether the ping took less than no time in one direction, as after a laptop has slept. */
static bool has_stepped(const irr_clock_t *clock, irr_clock_sample_t out, irr_clock_sample_t back)
{
    return out.delay_ns + clock->back.floor_ns < -STEP_NS ||
           back.delay_ns + clock->out.floor_ns < -STEP_NS;
}

void irr_clock_sample(irr_clock_t *clock, int64_t sent_ns, int64_t distant_ns, int64_t now_ns)
{
    irr_clock_sample_t out = {now_ns, distant_ns - sent_ns};
    irr_clock_sample_t back = {now_ns, now_ns - distant_ns};
    if (clock->samples > 0 && has_stepped(clock, out, back)) {
        *clock = (irr_clock_t){0};
    }
    if (clock->samples == 0 || now_ns - clock->period_start_ns >= PERIOD_NS) {
        begin_period(clock, out, back);
    }
    add_sample(clock, &clock->out, out, clock->drift_ppb);
    add_sample(clock, &clock->back, back, -clock->drift_ppb);
    clock->samples++;
    clock->sampled_ns = now_ns;
    clock->round_trip_ns = irr_max(0, clock->out.floor_ns + clock->back.floor_ns);
    clock->jitter_ns = clock->out.jitter_ns + clock->back.jitter_ns;
}

int64_t irr_clock_offset(const irr_clock_t *clock, int64_t now_ns)
{
    return irr_clock_arrival(clock, now_ns) - now_ns - clock->round_trip_ns / 2;
}

int64_t irr_clock_arrival(const irr_clock_t *clock, int64_t now_ns)
{
    return now_ns + clock->out.floor_ns + drift_over(clock->drift_ppb, now_ns - clock->sampled_ns);
}
