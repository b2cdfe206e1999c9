#include "proto/protocols/raw/meaning.h"

#include "proto/protocols/raw/lights.h"

#include <inttypes.h>
#include <stdlib.h>

#define MIN_CARRIER_FLASHES 6
/* No game or remote shines for so long at a time, or so slowly. */
#define MIN_LAMP_NS (200 * IRR_MS)
#define MIN_LAMP_PERIOD_NS (8 * IRR_MS)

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

static void describe_remote(const irr_raw_burst_t *burst, irr_description_t *description)
{
    int64_t lead_error_ns = burst->lead_ns - IRR_NEC_LEAD_NS - IRR_NEC_LEAD_SPACE_NS;
    uint8_t low = (uint8_t)burst->bits, high = (uint8_t)(burst->bits >> 8);
    uint8_t command = (uint8_t)(burst->bits >> 16);
    if (burst->pulses - burst->quick != IRR_NEC_BITS + 2 || llabs(lead_error_ns) > IRR_MS ||
        (command ^ burst->bits >> 24) != 0xFF) {
        return;
    }
    /* Some remotes have a second byte of address in place of the complement. */
    int address = (low ^ high) == 0xFF ? low : high << 8 | low;
    irr_describe(description, ": a remote, address %d, command %d", address, command);
    irr_describe_text(description, "source", "remote");
    irr_describe_int(description, "address", address);
    irr_describe_int(description, "command", command);
}

static void describe_lamp(const irr_raw_burst_t *burst, irr_description_t *description)
{
    int64_t length_ns = burst->end_ns - burst->start_ns;
    if (length_ns >= MIN_LAMP_NS && length_ns / burst->pulses >= MIN_LAMP_PERIOD_NS) {
        irr_describe(description, ": a lamp");
        irr_describe_text(description, "source", "lamp");
    }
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
    describe_remote(burst, description);
    describe_lamp(burst, description);
    irr_describe_int(description, "pulses", burst->pulses);
    irr_describe_int(description, "marks", marks);
    irr_describe_int(description, "carrier_hz", hz);
}
