/* Finds the protocol of a cable's frames, and passes them to its decoder. decoder.h uses it. */
#pragma once

#include "proto/protocols/protocol.h"

/* A frame waits no longer than this for the next one to show whose it is. */
#define IRR_FRAME_MATCH_GAP_NS (250 * IRR_MS)

typedef struct {
    const irr_protocol_t *const *protocols;
    const irr_profile_t *profile;
    irr_unit_sink_t sink;
    const irr_protocol_t *protocol; /* that has the frames; NULL before the first */
    void *state;
    int64_t until_ns; /* no frame comes before this */
    size_t waiting_count;
    irrelay_frame_t waiting[IRR_MATCH_MAX_FRAMES]; /* for a match function to decide */
} irr_frame_decoder_t;

/* The size of the largest state among the protocols of frames in a table that ends with NULL. */
size_t irr_frame_decoder_state_size(const irr_protocol_t *const *protocols);
/* `state` has that size. It, the table and the profile outlive the decoder. */
void irr_frame_decoder_init(irr_frame_decoder_t *decoder, const irr_protocol_t *const *protocols,
                            const irr_profile_t *profile, irr_unit_sink_t sink, void *state);

/* These do what their namesakes in decoder.h do. */
void irr_frame_decoder_frames(irr_frame_decoder_t *decoder, const irrelay_frame_t *frames,
                              size_t count);
void irr_frame_decoder_advance(irr_frame_decoder_t *decoder, int64_t until_ns);
void irr_frame_decoder_finish(irr_frame_decoder_t *decoder);
int64_t irr_frame_decoder_open_since(const irr_frame_decoder_t *decoder);
