/* Light on its way to a console's sensor, in the console's time. */
#pragma once

#include "proto/signal/sensor.h"

#define IRR_LIGHT_MAX_PULSES 65536

typedef struct {
    int64_t rise_ns, fall_ns;
} irr_pulse_t;

/* Zeroed, it is dark. It holds no pointers, so a copy is a snapshot. */
typedef struct {
    size_t first, count;
    irr_pulse_t pulses[IRR_LIGHT_MAX_PULSES];
} irr_light_t;

/* Adds an edge; one that changes nothing is ignored, and one that is earlier than the last counts
 * as simultaneous with it. Returns false, and leaves the pulse out, if there is no room. */
bool irr_light_add(irr_light_t *light, int64_t time_ns, bool on);
/* Forgets what no sensor can show at or after `time_ns`. */
void irr_light_forget(irr_light_t *light, const irr_sensor_t *sensor, int64_t time_ns);

/* These answer a port's `sense` and `next_rise`, and forget what lies before the time given. */
bool irr_light_sense(irr_light_t *light, const irr_sensor_t *sensor, int64_t time_ns);
int64_t irr_light_next_rise(irr_light_t *light, const irr_sensor_t *sensor, int64_t after_ns,
                            int64_t until_ns);
