#include "proto/protocols/raw/coding.h"

#define DEFAULT_DUTY_PERCENT 33

void irr_raw_encode_mark(irr_train_t *train, int64_t mark_ns, irr_carrier_t carrier)
{
    if (carrier.hz <= 0 || carrier.duty_percent >= 100) {
        irr_train_pulse(train, mark_ns, mark_ns);
        return;
    }
    int64_t duty_percent = carrier.duty_percent > 0 ? carrier.duty_percent : DEFAULT_DUTY_PERCENT;
    int64_t period_ns = irr_max(2, (IRR_SECOND + carrier.hz / 2) / carrier.hz);
    int64_t flash_ns = irr_min(irr_max(1, period_ns * duty_percent / 100), mark_ns);
    int64_t end_ns = train->now_ns + mark_ns;
    do {
        irr_train_pulse(train, flash_ns, period_ns);
    } while (train->now_ns + irr_max(flash_ns, period_ns / 2) <= end_ns && !train->overflowed);
    train->now_ns = end_ns;
}

void irr_raw_encode(irr_train_t *train, const int64_t *durations_ns, size_t count,
                    irr_carrier_t carrier)
{
    for (size_t i = 0; i < count; i++) {
        if (i % 2 == 0) {
            irr_raw_encode_mark(train, durations_ns[i], carrier);
        } else {
            train->now_ns += durations_ns[i];
        }
    }
}
