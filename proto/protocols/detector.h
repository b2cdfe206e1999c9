/* Finds which protocol a console speaks from its own light, when its ROM's header did not say. */
#pragma once

#include "proto/protocols/protocol.h"

/* Light belongs to one conversation until it has been dark for this long. */
#define IRR_CONVERSATION_GAP_NS IRR_SECOND

typedef struct irr_detector irr_detector_t;

/* `profile` may be NULL, and outlives the detector. Returns NULL if memory ran out. */
irr_detector_t *irr_detector_new(const irr_profile_t *profile);
void irr_detector_free(irr_detector_t *detector);

/* Takes the console's edges, which are complete up to `until_ns`. Returns the protocol once a
 * conversation has opened in one that has a stand-in, and NULL until then. */
const irr_protocol_t *irr_detector_listen(irr_detector_t *detector, const irrelay_edge_t *edges,
                                          size_t count, int64_t until_ns);
