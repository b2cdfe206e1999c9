/* Mystery Gift's light: hellos, frames and blocks.
 *
 * A hello is two pulses, and is answered by two. A frame is a lead pulse, a pulse for each bit,
 * highest first, and a stop pulse; a bit's value is the time to the next rising edge. A block is
 * three frames (header, data, checksum), and the receiver answers with a frame of one status byte.
 */
#pragma once

#include "proto/signal/train.h"

#define IRR_GIFT_BLOCK_MARK 0x5A /* a header is this byte and the length of the data */
#define IRR_GIFT_MAX_BLOCK_BYTES 255

#define IRR_GIFT_STATUS_GOOD 0x6C
#define IRR_GIFT_STATUS_BAD_CHECKSUM 0x01 /* added to GOOD */
#define IRR_GIFT_STATUS_TIMED_OUT 0x02    /* added to GOOD */
#define IRR_GIFT_STATUS_CANCELLED 0x10

#define IRR_GIFT_FRAME_PULSES(bytes) (8 * (bytes) + 2)

/* Shorter light is noise: the shortest pulse, through a slow sensor, is twice as long. */
#define IRR_GIFT_GLITCH_NS (12 * IRR_US)

/* A console times bits with a counter of eight bits, so a very long bit reads as 0 again. */
static inline bool irr_gift_bit(int64_t period_ns)
{
    return period_ns % IRR_GB_CYCLES(256 * 64) >= IRR_GB_CYCLES(18 * 64);
}

/* The sum of a block's header and data. */
uint16_t irr_gift_checksum(const uint8_t *data, size_t size);

typedef struct {
    int64_t light_ns, dark_ns;
} irr_gift_pulse_t;

/* How a sender shapes its light. */
typedef struct {
    irr_gift_pulse_t hello, lead, zero, one;
    int64_t hello_end_ns, stop_ns; /* the light of a hello's second pulse, and of a stop pulse */
    /* The darkness before each of these, from the last falling edge of either side. */
    int64_t before_call_ns, before_reply_ns;
    int64_t before_first_header_ns, before_header_ns; /* after a hello, and after a block */
    int64_t before_frame_ns, before_status_ns;
} irr_gift_pace_t;

/* As Crystal sends. */
extern const irr_gift_pace_t irr_gift_console_pace;
/* A console's pulses with shorter gaps, each well above the least that a console accepts. */
extern const irr_gift_pace_t irr_gift_fast_pace;
/* Gaps and 1 bits nearly as long as a console accepts, with pulses that any sensor can follow. */
extern const irr_gift_pace_t irr_gift_slow_pace;

/* Each of these starts with light at the train's time, and leaves that at its last falling edge. */
void irr_gift_encode_hello(irr_train_t *train, const irr_gift_pace_t *pace);
void irr_gift_encode_frame(irr_train_t *train, const irr_gift_pace_t *pace, const uint8_t *bytes,
                           size_t size);
void irr_gift_encode_block(irr_train_t *train, const irr_gift_pace_t *pace, const uint8_t *data,
                           uint8_t size);
