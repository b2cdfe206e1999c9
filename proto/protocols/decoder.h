/* Finds the protocol of a signal and decodes it into units. */
#pragma once

#include "proto/protocols/protocol.h"

typedef struct irr_decoder irr_decoder_t;

/* Allocates all that it will ever need. `profile` may be NULL, and outlives the decoder. */
irr_decoder_t *irr_decoder_new(const irr_profile_t *profile, irr_unit_sink_t sink);
void irr_decoder_free(irr_decoder_t *decoder);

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
