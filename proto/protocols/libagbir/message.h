/* What two libagbir stand-ins tell each other. Calls and packets together are "offers". */
#pragma once

#include "proto/protocols/libagbir/coding.h"

#define IRR_AGBIR_MAX_MESSAGE_BYTES (8 + 2 * IRR_AGBIR_MAX_WORDS)

typedef enum {
    IRR_AGBIR_OFFER = 1,  /* the sender's console made a call or sent a packet */
    IRR_AGBIR_RESULT = 2, /* what became of the oldest offer that had no result */
    IRR_AGBIR_IDLE = 3,   /* the sender's console has fallen quiet */
} irr_agbir_message_type_t;

typedef struct {
    irr_agbir_burst_t burst;
    bool waiting;      /* its console is paused until the result; otherwise it has been answered */
    uint16_t pause_us; /* the quiet that its console left before it */
} irr_agbir_offer_t;

typedef struct {
    uint8_t type; /* an irr_agbir_message_type_t; ignore others */
    irr_agbir_offer_t offer;
    uint8_t status;  /* RESULT: an irr_agbir_status_t */
    uint8_t results; /* IDLE: how many results the sender has sent, modulo 256 */
} irr_agbir_message_t;

/* Returns the size. */
size_t irr_agbir_message_write(const irr_agbir_message_t *message,
                               uint8_t bytes[IRR_AGBIR_MAX_MESSAGE_BYTES]);
/* False if it is too short or out of range. Bytes after its end are ignored. */
bool irr_agbir_message_read(irr_agbir_message_t *message, const uint8_t *bytes, size_t size);
