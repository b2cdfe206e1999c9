/* Passes each message to the other side, and shows watchers what it means. */
#pragma once

#include "proto/protocols/pokemon_gba/meaning.h"
#include "proto/stand_in/stand_in.h"

typedef struct {
    irr_gen3_narrator_t narrators[2];
} irr_gen3_referee_t;

void irr_gen3_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size);
