/* Finds the protocol of a signal and decodes it into units. */
#pragma once

#include "proto/protocols/protocol.h"

typedef struct irr_decoder irr_decoder_t;

/* Allocates all that decoding needs. `profile` may be NULL, and outlives the decoder. */
irr_decoder_t *irr_decoder_new(const irr_profile_t *profile, irr_unit_sink_t sink);
void irr_decoder_free(irr_decoder_t *decoder);
/* Passes on the carrier that a capture states, or 0. With one, the decoder takes more care that a
 * remote control does not pass for a game. That needs memory; returns false if there is none. */
bool irr_decoder_set_carrier(irr_decoder_t *decoder, int32_t carrier_hz);

/* Input comes in order of time, all sides together. An edge that changes nothing is ignored. */
void irr_decoder_edges(irr_decoder_t *decoder, const irrelay_edge_t *edges, size_t count);
void irr_decoder_frames(irr_decoder_t *decoder, const irrelay_frame_t *frames, size_t count);
/* Nothing more comes before `until_ns`. */
void irr_decoder_advance(irr_decoder_t *decoder, int64_t until_ns);
/* The signal has ended: delivers what is unfinished, and starts afresh. */
void irr_decoder_finish(irr_decoder_t *decoder);

/* When the earliest unit that is unfinished or not yet recognised began, or IRR_NEVER. */
int64_t irr_decoder_open_since(const irr_decoder_t *decoder);
/* The protocol recognised last, or NULL. */
const irr_protocol_t *irr_decoder_protocol(const irr_decoder_t *decoder);
