/* A signal of every protocol that speaks in light, and of remote controls, which are none. */
#pragma once

#include "proto/protocols/raw/coding.h"
#include "tests/support/signals.h"

typedef struct {
    char name[64];
    const irr_protocol_t *protocol;
    irr_capture_t signal;
} specimen_t;

/* Every capture, and encoded signals for the protocols that have none. */
typedef struct {
    specimen_t items[64]; /* ended by one without a protocol */
    size_t count;
} specimens_t;

specimens_t *specimens_load(void);
void specimens_free(specimens_t *specimens);

enum {
    REMOTE_NEC,
    REMOTE_SONY,
    REMOTE_RC5,
    REMOTE_RC6,
    REMOTE_PANASONIC,
    REMOTE_DENON,
    REMOTE_KINDS
};

/* One press of a random key on a remote control of this kind: a single burst. */
irr_capture_t remote_press(int kind, irr_carrier_t carrier, rng_t *rng);
