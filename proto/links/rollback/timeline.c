#include "proto/links/rollback/timeline.h"

bool irr_signal_add(irr_signal_t *signal, const irr_change_t *change)
{
    signal->first += signal->end - signal->first == IRR_SIGNAL_MAX_CHANGES;
    return irr_queue_push(signal, change);
}

void irr_signal_forget(irr_signal_t *signal, int64_t time_ns)
{
    uint64_t index = irr_queue_find(signal, time_ns);
    if (index > signal->first) {
        signal->first = index - 1;
    }
}

irr_change_t irr_signal_before(const irr_signal_t *signal, int64_t time_ns)
{
    uint64_t index = irr_queue_find(signal, time_ns);
    return index > signal->first ? *irr_signal_at(signal, index - 1)
                                 : (irr_change_t){.time_ns = -IRR_MAX_TIME_NS};
}

int64_t irr_signal_next_ns(const irr_signal_t *signal, int64_t time_ns)
{
    uint64_t index = irr_queue_find(signal, time_ns);
    return index < signal->end ? irr_signal_at(signal, index)->time_ns : IRR_NEVER;
}

static bool was_on_before(const irr_signal_t *signal, uint64_t index)
{
    return index > signal->first && irr_signal_at(signal, index - 1)->flags & IRR_CHANGE_LED;
}

/* Not every change is the LED's, so the pulse's ends may lie a few changes back. */
bool irr_signal_lit(const irr_signal_t *signal, const irr_sensor_t *sensor, int64_t time_ns)
{
    uint64_t index = irr_queue_find(signal, time_ns);
    int64_t fall_ns = IRR_NEVER;
    while (!was_on_before(signal, index)) {
        if (index == signal->first) {
            return false;
        }
        fall_ns = irr_signal_at(signal, --index)->time_ns;
        if (fall_ns < time_ns - sensor->tail_ns) {
            return false;
        }
    }
    int64_t rise_ns;
    do {
        rise_ns = irr_signal_at(signal, --index)->time_ns;
    } while (time_ns - rise_ns <= sensor->fade_ns && was_on_before(signal, index));
    return irr_sensor_lit(sensor, rise_ns, fall_ns, time_ns);
}

int64_t irr_signal_next_rise(const irr_signal_t *signal, int64_t from_ns, int64_t to_ns)
{
    for (uint64_t index = irr_queue_find(signal, from_ns);
         index < signal->end && irr_signal_at(signal, index)->time_ns < to_ns; index++) {
        if (irr_signal_at(signal, index)->flags & IRR_CHANGE_LED && !was_on_before(signal, index)) {
            return irr_signal_at(signal, index)->time_ns;
        }
    }
    return IRR_NEVER;
}

const irr_change_t *irr_signal_next_start(const irr_signal_t *signal, int64_t from_ns,
                                          int64_t to_ns)
{
    for (uint64_t index = irr_queue_find(signal, from_ns);
         index < signal->end && irr_signal_at(signal, index)->time_ns < to_ns; index++) {
        if (irr_signal_at(signal, index)->flags & IRR_CHANGE_START) {
            return irr_signal_at(signal, index);
        }
    }
    return NULL;
}
