/* Pinball's light.
 *
 * A call is two pulses, and so is its reply. A frame is a lead pulse, a pulse for each bit, highest
 * first, and a stop pulse; a bit's value is the time to the next rising edge. A block is three
 * frames (header, data, checksum), and the receiver answers with a frame of one status byte.
 */
#pragma once

#include "proto/signal/train.h"

#define IRR_PINBALL_BLOCK_MARK 0x5A /* a header is this byte and the length of the data */
#define IRR_PINBALL_STATUS_GOOD 0x00
#define IRR_PINBALL_STATUS_BAD_CHECKSUM 0x01

#define IRR_PINBALL_FRAME_PULSES(bytes) (8 * (bytes) + 2)

#define IRR_PINBALL_CALL_LIGHT_NS (112 * IRR_US)
#define IRR_PINBALL_CALL_PERIOD_NS (325 * IRR_US)
#define IRR_PINBALL_REPLY_PERIOD_NS (225 * IRR_US)
/* A console gives up on light or darkness after 2.43 ms. */
#define IRR_PINBALL_MAX_WAIT_NS (2600 * IRR_US)

/* The periods of a 1. A console sends 138 µs, which is close to the least that it reads as one. */
#define IRR_PINBALL_ONE_NS (160 * IRR_US)
#define IRR_PINBALL_SLOW_ONE_NS (2200 * IRR_US)

static inline bool irr_pinball_bit(int64_t period_ns)
{
    return period_ns >= 124 * IRR_US;
}

/* What these bytes add to a block's checksum, which covers the header and the data. */
uint16_t irr_pinball_sum(const uint8_t *bytes, size_t size);

/* Each of these starts with light at the train's time, and leaves that where the next may begin. */
void irr_pinball_encode_reply(irr_train_t *train);
void irr_pinball_encode_lead(irr_train_t *train);
void irr_pinball_encode_bytes(irr_train_t *train, const uint8_t *bytes, size_t size,
                              int64_t one_ns);
void irr_pinball_encode_stop(irr_train_t *train);
void irr_pinball_encode_frame(irr_train_t *train, const uint8_t *bytes, size_t size,
                              int64_t one_ns);
