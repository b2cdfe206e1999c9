/* Lets one side call at a time, and tells watchers which file is on its way and how far it is. */
#pragma once

#include "proto/protocols/gb_kiss/conversation.h"

typedef struct {
    irr_kiss_conversation_t conversation;
    bool is_open;
    int caller;
    uint8_t asked[IRR_KISS_REGISTER_BYTES];
} irr_kiss_referee_t;

void irr_kiss_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size);
