/* What the two stand-ins send each other, and what the guard and the referee make of it. */
#pragma once

#include "proto/protocols/pinball/scores.h"
#include "proto/stand_in/stand_in.h"

/* A message's first byte. */
enum {
    IRR_PINBALL_MESSAGE_SCORES = 0,       /* then our console's scores */
    IRR_PINBALL_MESSAGE_HERE = 1,         /* our player has chosen SEND */
    IRR_PINBALL_MESSAGE_EXTENSION = 0x80, /* this and higher are passed on, and ignored */
};

void irr_pinball_send_scores(irr_port_t *port, const irr_pinball_scores_t *scores);
/* Returns false if the message is of another type, or of the wrong length. */
bool irr_pinball_read_scores(const uint8_t *data, size_t size, irr_pinball_scores_t *scores);

bool irr_pinball_guard_incoming(void *guard, const uint8_t *data, size_t size,
                                irr_refusal_t *refusal);
/* Passes every message on, and shows watchers the scores. */
void irr_pinball_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                         size_t size);
