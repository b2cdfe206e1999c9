#include "proto/protocols/pinball/coding.h"

#define WIDE_LIGHT_NS (98 * IRR_US) /* of a lead or a stop pulse */
#define LEAD_PERIOD_NS (240 * IRR_US)
#define STOP_PERIOD_NS (430 * IRR_US)
#define BIT_LIGHT_NS (35 * IRR_US)
#define ZERO_NS (105 * IRR_US)

uint16_t irr_pinball_sum(const uint8_t *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += bytes[i];
    }
    return (uint16_t)sum;
}

void irr_pinball_encode_reply(irr_train_t *train)
{
    irr_train_pulse(train, IRR_PINBALL_CALL_LIGHT_NS, IRR_PINBALL_REPLY_PERIOD_NS);
    irr_train_pulse(train, IRR_PINBALL_CALL_LIGHT_NS, IRR_PINBALL_REPLY_PERIOD_NS);
}

void irr_pinball_encode_lead(irr_train_t *train)
{
    irr_train_pulse(train, WIDE_LIGHT_NS, LEAD_PERIOD_NS);
}

void irr_pinball_encode_bytes(irr_train_t *train, const uint8_t *bytes, size_t size, int64_t one_ns)
{
    for (size_t i = 0; i < size; i++) {
        for (unsigned mask = 0x80; mask; mask >>= 1) {
            irr_train_pulse(train, BIT_LIGHT_NS, bytes[i] & mask ? one_ns : ZERO_NS);
        }
    }
}

void irr_pinball_encode_stop(irr_train_t *train)
{
    irr_train_pulse(train, WIDE_LIGHT_NS, STOP_PERIOD_NS);
}

void irr_pinball_encode_frame(irr_train_t *train, const uint8_t *bytes, size_t size, int64_t one_ns)
{
    irr_pinball_encode_lead(train);
    irr_pinball_encode_bytes(train, bytes, size, one_ns);
    irr_pinball_encode_stop(train);
}
