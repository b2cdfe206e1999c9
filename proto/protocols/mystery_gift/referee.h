/* Decides whose console was first, and shows watchers the records. */
#pragma once

#include "proto/protocols/mystery_gift/records.h"
#include "proto/stand_in/stand_in.h"

typedef struct {
    bool here[2];
    irr_gift_name_t names[2];
} irr_gift_referee_t;

void irr_gift_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size);
