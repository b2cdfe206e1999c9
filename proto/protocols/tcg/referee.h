/* Lets the side that opens first lead, and tells watchers who sends what to whom. */
#pragma once

#include "proto/protocols/tcg/meaning.h"
#include "proto/stand_in/stand_in.h"

typedef struct {
    bool is_open;
    int leader;
    char names[2][IRR_TCG_MAX_TEXT_BYTES];
} irr_tcg_referee_t;

void irr_tcg_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                     size_t size);
