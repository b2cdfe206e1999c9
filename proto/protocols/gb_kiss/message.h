/* What the two stand-ins send each other. The first byte is the kind. Unknown kinds are ignored. */
#pragma once

#include "proto/protocols/gb_kiss/transaction.h"

#define IRR_KISS_MAX_WIRE_BYTES (1 + IRR_KISS_REGISTER_BYTES + IRR_KISS_MAX_BLOCK_BYTES)

#define IRR_KISS_BOTH_SEND "Both sides are sending. One of them has to choose to receive."

typedef enum {
    IRR_KISS_WIRE_REQUEST = 1, /* the registers and the block */
    /* The same, but the caller has been answered already: it needs DELIVERED, and no ANSWER. */
    IRR_KISS_WIRE_ONE_WAY = 2,
    IRR_KISS_WIRE_ANSWER = 3, /* the status, if there is one, and the block */
    IRR_KISS_WIRE_DELIVERED = 4,
} irr_kiss_wire_kind_t;

size_t irr_kiss_to_wire(irr_kiss_wire_kind_t kind, const irr_kiss_message_t *message,
                        irr_kiss_shape_t shape, uint8_t data[IRR_KISS_MAX_WIRE_BYTES]);
/* These return false for another kind or the wrong length. */
bool irr_kiss_request_from_wire(const uint8_t *data, size_t size, irr_kiss_message_t *request);
bool irr_kiss_answer_from_wire(const uint8_t *data, size_t size, const uint8_t *request,
                               irr_kiss_message_t *answer);
