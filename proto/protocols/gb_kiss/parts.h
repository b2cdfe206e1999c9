/* The pieces that gb_kiss.c puts together. */
#pragma once

#include "proto/protocols/gb_kiss/conversation.h"
#include "proto/protocols/protocol.h"

#define IRR_KISS_BOTH_SEND "Both sides are sending. One of them has to choose to receive."

typedef struct {
    irr_kiss_conversation_t listened; /* what the partner has asked of our console */
    bool calling;                     /* our console has asked something, namely: */
    uint8_t asked[IRR_KISS_REGISTER_BYTES];
} irr_kiss_guard_t;

bool irr_kiss_guard_incoming(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal);
void irr_kiss_guard_outgoing(void *state, const uint8_t *data, size_t size);

typedef struct {
    irr_kiss_conversation_t conversation;
    bool is_open;
    int caller;
    uint8_t asked[IRR_KISS_REGISTER_BYTES];
} irr_kiss_referee_t;

void irr_kiss_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size);

extern const irr_decoder_class_t irr_kiss_decoder;
extern const irr_stand_in_class_t irr_kiss_stand_in;
