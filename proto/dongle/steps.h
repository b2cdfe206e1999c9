/* Steps on their way to a dongle: made from edges, and packed for the line. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/dongle/serial.h"
#include "proto/stand_in/step.h"

/* A step that only a dongle has: from here on, light is chopped with the period `short_ns`, or is
 * steady if that is 0. */
#define IRR_STEP_CARRIER 0x80
#define IRR_MIN_CARRIER_HZ 31400
#define IRR_MAX_CARRIER_HZ 125000

#define IRR_PACKED_STEP_MAX_BYTES 10

/* Queues the steps that replay whole pulses, `shift_ns` later than their times say. Gaps of up to
 * `bridged_ns` are left out. Returns false, having queued nothing, if they might not all fit. */
bool irr_steps_replay(irr_steps_t *steps, const irrelay_edge_t *edges, size_t count,
                      int64_t shift_ns, int64_t bridged_ns);

/* If these pulses are the flashes of a carrier that a dongle can make, its period. Otherwise 0. */
int64_t irr_carrier_period_ns(const irrelay_edge_t *edges, size_t count);

/* All zeros at the start. */
typedef struct {
    int64_t rounding_ns; /* what rounding to ticks has left over, so that a train does not drift */
    uint16_t light;      /* of the last PULSE; 0 if the dongle may not have taken it */
} irr_step_packer_t;

/* Writes any step but CLEAR. `now_ns` and `now_ticks` are one recent moment on the two clocks.
 * Spans are cut to nine minutes. */
void irr_step_pack(irr_step_packer_t *packer, const irr_step_t *step, int64_t now_ns,
                   uint32_t now_ticks, irr_writer_t *out);
