/* What an infrared sensor makes of the light that falls on it. */
#pragma once

#include "proto/base/base.h"

typedef struct {
    int64_t tail_ns; /* it stays lit this long after the light goes off */
    int64_t fade_ns; /* it takes light that has been steady this long for darkness; 0 never */
} irr_sensor_t;

/* Whether the sensor shows light at `time_ns`. The last pulse to begin before then rose at
 * `rise_ns` and fell at `fall_ns`, which is IRR_NEVER if it has not yet. */
static inline bool irr_sensor_lit(const irr_sensor_t *sensor, int64_t rise_ns, int64_t fall_ns,
                                  int64_t time_ns)
{
    bool faded = sensor->fade_ns > 0 && time_ns - rise_ns > sensor->fade_ns;
    return !faded && time_ns - sensor->tail_ns <= fall_ns;
}

static inline irr_sensor_t irr_sensor_unfaded(irr_sensor_t sensor)
{
    return (irr_sensor_t){.tail_ns = sensor.tail_ns};
}
