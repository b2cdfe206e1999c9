/* Holds one sender's signal, and passes it on in pieces that each hold only whole units. */
#pragma once

#include "proto/protocols/decoder.h"
#include "proto/wire/span.h"

/* Light is cut only where all sides are dark for this long. It is just under the 0.5 ms for which
 * a GBA adapter is blind after sending, so it lies between any two libagbir packets, whatever
 * the profile says about their insides. */
#define IRR_MIN_CUT_GAP_NS (450 * IRR_US)

typedef struct irr_cutter irr_cutter_t;

/* A piece of edges always ends with every side dark. `forced` says that it was cut inside a unit,
 * at the bound or because the signal ended. */
typedef void irr_piece_sink_t(void *user, const irr_span_t *piece, bool forced);

irr_cutter_t *irr_cutter_new(const irr_profile_t *profile, irr_piece_sink_t *sink, void *user);
void irr_cutter_free(irr_cutter_t *cutter);

/* `span` starts no earlier than the last one's `until_ns`. Returns false if memory ran out. */
bool irr_cutter_feed(irr_cutter_t *cutter, const irr_span_t *span);
/* The sender has gone: passes on everything that is held. */
void irr_cutter_finish(irr_cutter_t *cutter);

/* The protocol found, or NULL. */
const irr_protocol_t *irr_cutter_protocol(const irr_cutter_t *cutter);
