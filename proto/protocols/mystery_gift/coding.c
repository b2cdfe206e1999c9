#include "proto/protocols/mystery_gift/coding.h"

#define CONSOLE_PULSES                                                                    \
    .hello = {IRR_GB_CYCLES(512), IRR_GB_CYCLES(2560)},                                   \
    .lead = {IRR_GB_CYCLES(512), IRR_GB_CYCLES(3392)},                                    \
    .zero = {IRR_GB_CYCLES(272), IRR_GB_CYCLES(496)},                                     \
    .one = {IRR_GB_CYCLES(272), IRR_GB_CYCLES(1264)}, .hello_end_ns = IRR_GB_CYCLES(512), \
    .stop_ns = IRR_GB_CYCLES(544)

const irr_gift_pace_t irr_gift_console_pace = {
    CONSOLE_PULSES,
    .before_call_ns = 2430 * IRR_US,
    .before_reply_ns = 1890 * IRR_US,
    .before_first_header_ns = 3950 * IRR_US,
    .before_header_ns = 2570 * IRR_US,
    .before_frame_ns = 641 * IRR_US,
    .before_status_ns = 2540 * IRR_US,
};

const irr_gift_pace_t irr_gift_fast_pace = {
    CONSOLE_PULSES,
    .before_call_ns = 800 * IRR_US,
    .before_reply_ns = 500 * IRR_US,
    .before_first_header_ns = 800 * IRR_US,
    .before_header_ns = 900 * IRR_US,
    .before_frame_ns = 700 * IRR_US,
    .before_status_ns = 800 * IRR_US,
};

const irr_gift_pace_t irr_gift_slow_pace = {
    .hello = {244 * IRR_US, 6834 * IRR_US},
    .lead = {122 * IRR_US, 7400 * IRR_US},
    .zero = {IRR_GB_CYCLES(272), IRR_GB_CYCLES(496)},
    .one = {122 * IRR_US, 2300 * IRR_US},
    .hello_end_ns = 122 * IRR_US,
    .stop_ns = 130 * IRR_US,
    .before_call_ns = 7400 * IRR_US,
    .before_reply_ns = 7400 * IRR_US,
    .before_first_header_ns = 7400 * IRR_US,
    .before_header_ns = 7800 * IRR_US,
    .before_frame_ns = 7800 * IRR_US,
    .before_status_ns = 7800 * IRR_US,
};

uint16_t irr_gift_checksum(const uint8_t *data, size_t size)
{
    size_t sum = IRR_GIFT_BLOCK_MARK + size;
    for (size_t i = 0; i < size; i++) {
        sum += data[i];
    }
    return (uint16_t)sum;
}

static void add_pulse(irr_train_t *train, irr_gift_pulse_t pulse)
{
    irr_train_pulse(train, pulse.light_ns, pulse.light_ns + pulse.dark_ns);
}

void irr_gift_encode_hello(irr_train_t *train, const irr_gift_pace_t *pace)
{
    add_pulse(train, pace->hello);
    add_pulse(train, (irr_gift_pulse_t){pace->hello_end_ns, 0});
}

void irr_gift_encode_frame(irr_train_t *train, const irr_gift_pace_t *pace, const uint8_t *bytes,
                           size_t size)
{
    add_pulse(train, pace->lead);
    for (size_t i = 0; i < size; i++) {
        for (unsigned mask = 0x80; mask; mask >>= 1) {
            add_pulse(train, bytes[i] & mask ? pace->one : pace->zero);
        }
    }
    add_pulse(train, (irr_gift_pulse_t){pace->stop_ns, 0});
}

void irr_gift_encode_block(irr_train_t *train, const irr_gift_pace_t *pace, const uint8_t *data,
                           uint8_t size)
{
    uint16_t sum = irr_gift_checksum(data, size);
    irr_gift_encode_frame(train, pace, (uint8_t[]){IRR_GIFT_BLOCK_MARK, size}, 2);
    train->now_ns += pace->before_frame_ns;
    irr_gift_encode_frame(train, pace, data, size);
    train->now_ns += pace->before_frame_ns;
    irr_gift_encode_frame(train, pace, (uint8_t[]){sum & 0xFF, sum >> 8}, 2);
}
