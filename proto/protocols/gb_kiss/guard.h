/* Passes the requests of the known conversations, and the answers that our console asked for. */
#pragma once

#include "proto/protocols/gb_kiss/conversation.h"

typedef struct {
    irr_kiss_conversation_t listened; /* what the partner has asked of our console */
    bool calling;                     /* our console has asked something, namely: */
    uint8_t asked[IRR_KISS_REGISTER_BYTES];
} irr_kiss_guard_t;

bool irr_kiss_guard_incoming(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal);
void irr_kiss_guard_outgoing(void *state, const uint8_t *data, size_t size);
