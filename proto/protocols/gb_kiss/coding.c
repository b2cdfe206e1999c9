#include "proto/protocols/gb_kiss/coding.h"

#define LONG_PULSE_NS IRR_GB_CYCLES(300)
#define STOP_PULSE_NS IRR_GB_CYCLES(572)
#define FRAME_GAP_NS IRR_GB_CYCLES(360)

static void encode_byte(irr_train_t *train, uint8_t byte)
{
    for (int bit = 7; bit >= 0; bit--) {
        bool one = byte >> bit & 1;
        irr_train_pulse(train, one ? LONG_PULSE_NS : IRR_KISS_SHORT_PULSE_NS,
                        one ? IRR_KISS_ONE_NS : IRR_KISS_ZERO_NS);
    }
}

void irr_kiss_encode_bits(irr_train_t *train, uint8_t byte)
{
    encode_byte(train, byte);
    irr_train_pulse(train, IRR_KISS_SHORT_PULSE_NS, IRR_KISS_SHORT_PULSE_NS);
}

void irr_kiss_encode_handshake_frame(irr_train_t *train, uint8_t byte)
{
    encode_byte(train, byte);
    irr_train_pulse(train, STOP_PULSE_NS, IRR_KISS_STOP_NS);
    irr_train_pulse(train, IRR_KISS_SHORT_PULSE_NS, IRR_KISS_SHORT_PULSE_NS);
}

void irr_kiss_encode_handshake(irr_train_t *train)
{
    static const uint8_t bytes[] = {IRR_KISS_HELLO, IRR_KISS_HELLO_REPLY, IRR_KISS_CONFIRM,
                                    IRR_KISS_CONFIRM_REPLY};
    for (size_t i = 0; i < IRR_COUNT(bytes); i++) {
        irr_kiss_encode_handshake_frame(train, bytes[i]);
        train->now_ns += FRAME_GAP_NS;
        train->side ^= 1;
    }
}

static void encode_sync(irr_train_t *train)
{
    static const struct {
        int cycles;
        bool answers, on;
    } edges[] = {{0, false, true}, {96, true, true}, {248, false, false}, {344, true, false}};
    if (train->capacity - train->count < IRR_COUNT(edges)) {
        train->overflowed = true;
        return;
    }
    for (size_t i = 0; i < IRR_COUNT(edges); i++) {
        train->edges[train->count++] =
            (irrelay_edge_t){train->now_ns + IRR_GB_CYCLES(edges[i].cycles),
                             (uint8_t)(train->side ^ edges[i].answers), edges[i].on};
    }
    train->now_ns += IRR_GB_CYCLES(576);
}

void irr_kiss_encode_frames(irr_train_t *train, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        encode_sync(train);
        irr_kiss_encode_bits(train, bytes[i]);
        train->now_ns += FRAME_GAP_NS;
    }
}
