#include "proto/signal/light.h"

static irr_pulse_t *pulse_at(irr_light_t *light, size_t index)
{
    return &light->pulses[(light->first + index) % IRR_LIGHT_MAX_PULSES];
}

static void drop_first(irr_light_t *light)
{
    light->first = (light->first + 1) % IRR_LIGHT_MAX_PULSES;
    light->count--;
}

bool irr_light_add(irr_light_t *light, int64_t time_ns, bool on)
{
    irr_pulse_t *last = light->count ? pulse_at(light, light->count - 1) : NULL;
    bool lit = last && last->fall_ns == IRR_NEVER;
    if (on == lit) {
        return true;
    }
    if (lit) {
        last->fall_ns = irr_max(time_ns, last->rise_ns);
        return true;
    }
    if (light->count == IRR_LIGHT_MAX_PULSES) {
        return false;
    }
    *pulse_at(light, light->count++) =
        (irr_pulse_t){last ? irr_max(time_ns, last->fall_ns) : time_ns, IRR_NEVER};
    return true;
}

void irr_light_forget(irr_light_t *light, const irr_sensor_t *sensor, int64_t time_ns)
{
    while (light->count > 0 && pulse_at(light, 0)->fall_ns < time_ns - sensor->tail_ns) {
        drop_first(light);
    }
}

bool irr_light_sense(irr_light_t *light, const irr_sensor_t *sensor, int64_t time_ns)
{
    irr_light_forget(light, sensor, time_ns);
    while (light->count > 1 && pulse_at(light, 1)->rise_ns < time_ns) {
        drop_first(light);
    }
    const irr_pulse_t *pulse = pulse_at(light, 0);
    return light->count > 0 && pulse->rise_ns < time_ns &&
           irr_sensor_lit(sensor, pulse->rise_ns, pulse->fall_ns, time_ns);
}

int64_t irr_light_next_rise(irr_light_t *light, const irr_sensor_t *sensor, int64_t after_ns,
                            int64_t until_ns)
{
    irr_light_forget(light, sensor, after_ns);
    for (size_t i = 0; i < light->count; i++) {
        int64_t rise_ns = pulse_at(light, i)->rise_ns;
        if (rise_ns > after_ns) {
            return rise_ns <= until_ns ? rise_ns : IRR_NEVER;
        }
    }
    return IRR_NEVER;
}
