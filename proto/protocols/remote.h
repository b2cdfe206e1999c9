/* Tells a remote control from a game, in a capture that states a carrier.
 *
 * The carrier alone proves nothing, since a Flipper writes 38 kHz into all that it records. But a
 * game's greeting is only a few pulses, which many a remote's bits resemble. A game sends data
 * after a greeting or two, while a remote goes on seeming to greet. */
#pragma once

#include "proto/protocols/protocol.h"

/* Longer than any space within one press of a remote's button. */
#define IRR_REMOTE_GAP_NS (20 * IRR_MS)

/* Light at whose start a protocol has matched. */
typedef struct {
    const irrelay_edge_t *edges;
    size_t count;
    int64_t until_ns;     /* no other edge comes before this */
    bool last_chance;     /* the answer may not be MAYBE */
    bool follows_unknown; /* an unknown signal came less than a gap before */
} irr_matched_light_t;

/* Confirms the match by decoding on trial, up to the first such gap. `state` is room for the
 * decoder's. */
irr_match_t irr_confirm_no_remote(const irr_matched_light_t *light,
                                  const irr_decoder_class_t *class, void *state,
                                  const irr_profile_t *profile);
