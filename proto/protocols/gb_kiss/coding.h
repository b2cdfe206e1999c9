/* Bytes as light. A bit is the time from one rising edge to the next, highest bit first. */
#pragma once

#include "proto/signal/train.h"

#define IRR_KISS_ZERO_NS IRR_GB_CYCLES(460)
/* A cartridge's own 1 is 716 cycles, which leaves a receiver 9 µs of margin. */
#define IRR_KISS_ONE_NS IRR_GB_CYCLES(740)
#define IRR_KISS_STOP_NS IRR_GB_CYCLES(1220)
/* Longer than a cartridge's own, which its own receiver can miss. */
#define IRR_KISS_SHORT_PULSE_NS IRR_GB_CYCLES(220)

/* The least period that is read as each. */
#define IRR_KISS_LEAST_ZERO_NS (62 * IRR_US)
#define IRR_KISS_LEAST_ONE_NS (140 * IRR_US)
#define IRR_KISS_LEAST_STOP_NS (230 * IRR_US)
#define IRR_KISS_MOST_STOP_NS (500 * IRR_US)

/* How long a cartridge waits for each change of light in a sync, and for each bit. */
#define IRR_KISS_SYNC_LIMIT_NS IRR_GB_CYCLES(255 * 88)
#define IRR_KISS_BIT_LIMIT_NS IRR_GB_CYCLES(255 * 36)

#define IRR_KISS_DATA_PULSES 9       /* eight bits and a closing pulse, after the sync */
#define IRR_KISS_HANDSHAKE_PULSES 10 /* eight bits, a stop and a closing pulse */

/* A handshake is these four bytes, from each side in turn. */
#define IRR_KISS_HELLO 0xAA
#define IRR_KISS_HELLO_REPLY 0x55
#define IRR_KISS_CONFIRM 0xC3
#define IRR_KISS_CONFIRM_REPLY 0x3C

/* These leave the train at the end of the closing pulse. */
void irr_kiss_encode_bits(irr_train_t *train, uint8_t byte);
void irr_kiss_encode_handshake_frame(irr_train_t *train, uint8_t byte);

/* Both sides' light as two cartridges make it, with the train's side sending: a handshake, and data
 * frames with their answered syncs. */
void irr_kiss_encode_handshake(irr_train_t *train);
void irr_kiss_encode_frames(irr_train_t *train, const uint8_t *bytes, size_t size);

/* The byte whose bits begin at the first eight of nine rising edges. */
static inline uint8_t irr_kiss_read_bits(const int64_t *rises_ns)
{
    unsigned byte = 0;
    for (int bit = 0; bit < 8; bit++) {
        byte = byte << 1 | (rises_ns[bit + 1] - rises_ns[bit] >= IRR_KISS_LEAST_ONE_NS);
    }
    return (uint8_t)byte;
}

/* Whether ten rising edges are a handshake frame. */
static inline bool irr_kiss_is_handshake_frame(const int64_t *rises_ns)
{
    for (int bit = 0; bit < 8; bit++) {
        int64_t period_ns = rises_ns[bit + 1] - rises_ns[bit];
        if (period_ns < IRR_KISS_LEAST_ZERO_NS || period_ns >= IRR_KISS_LEAST_STOP_NS) {
            return false;
        }
    }
    int64_t stop_ns = rises_ns[9] - rises_ns[8];
    return stop_ns >= IRR_KISS_LEAST_STOP_NS && stop_ns <= IRR_KISS_MOST_STOP_NS;
}
