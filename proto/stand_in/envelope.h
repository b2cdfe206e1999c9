/* What drivers and the referee put on IRRELAY_CHANNEL_STAND_IN: a kind, an attempt, and a body.
 *
 * Attempts count from 0 on a fresh link, modulo 256. Whoever fails an attempt moves on to the
 * next, and so does whoever hears of it. An envelope of another attempt or an unknown kind is
 * dropped.
 */
#pragma once

#include "proto/stand_in/stand_in.h"

#define IRR_ENVELOPE_HEADER_BYTES 2
#define IRR_MAX_ENVELOPE_BYTES (IRR_ENVELOPE_HEADER_BYTES + IRR_MAX_STAND_IN_MESSAGE_BYTES)

typedef enum {
    IRR_ENVELOPE_MESSAGE = 0,  /* the body is the protocol's own */
    IRR_ENVELOPE_FAILED = 1,   /* the body is a sentence that says why */
    IRR_ENVELOPE_READY = 2,    /* to the referee */
    IRR_ENVELOPE_COMMIT = 3,   /* from the referee */
    IRR_ENVELOPE_PROGRESS = 4, /* to the partner: a slow console is still exchanging */
    /* To the referee: FAILED, but only if the word to commit has not been given. */
    IRR_ENVELOPE_WITHDRAW = 5,
    /* To the partner, just before FAILED: our console was ready, and now will not finish. */
    IRR_ENVELOPE_UNFINISHED = 6,
} irr_envelope_kind_t;

typedef struct {
    uint8_t kind, attempt;
    const uint8_t *body;
    size_t size;
} irr_envelope_t;

/* Returns false if it is too short or too long, or an empty message. */
bool irr_envelope_open(const uint8_t *data, size_t size, irr_envelope_t *envelope);
/* Returns the size. A body that is too long is cut. */
size_t irr_envelope_seal(irr_envelope_t envelope, uint8_t data[IRR_MAX_ENVELOPE_BYTES]);
/* The body as printable ASCII, since it comes from a stranger and goes to a terminal. */
void irr_envelope_sentence(const irr_envelope_t *envelope, char text[IRR_MAX_SENTENCE_BYTES]);

/* The sentence for a refusal begins with these words. */
#define IRR_REFUSAL_PREFIX "The guard refused "

/* Asks the class's guard. If it refuses, `refusal` is a whole sentence for both users. */
bool irr_guard_passes(const irr_stand_in_class_t *stand_in, void *guard, const uint8_t *data,
                      size_t size, irr_refusal_t *refusal);
