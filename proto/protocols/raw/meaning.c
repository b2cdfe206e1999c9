#include "proto/protocols/raw/meaning.h"

#include <inttypes.h>

#define MIN_CARRIER_FLASHES 6

/* 0 unless two thirds of the pulses come at one quick rate. Fast data is quick but not so regular.
 */
static int64_t carrier_hz(const irr_raw_burst_t *burst)
{
    if (burst->steady < MIN_CARRIER_FLASHES || burst->steady_ns == 0 ||
        3 * burst->steady < 2 * burst->pulses) {
        return 0;
    }
    return (int64_t)((double)IRR_SECOND * (double)burst->steady / (double)burst->steady_ns + 0.5);
}

void irr_raw_describe(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_raw_burst_t *burst = unit->context;
    int64_t hz = carrier_hz(burst);
    int64_t marks = hz ? burst->pulses - burst->quick : burst->pulses;
    double length_ms = (double)(unit->end_ns - unit->start_ns) / (double)IRR_MS;
    irr_describe(description, "%" PRId64 " %s in %.*f ms", marks, marks == 1 ? "pulse" : "pulses",
                 length_ms < 1 ? 3 : 1, length_ms);
    if (hz) {
        irr_describe(description, " on a %.1f kHz carrier", (double)hz / 1000);
    }
    irr_describe_int(description, "pulses", burst->pulses);
    irr_describe_int(description, "marks", marks);
    irr_describe_int(description, "carrier_hz", hz);
}
