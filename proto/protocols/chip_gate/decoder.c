#include "proto/protocols/chip_gate/decoder.h"

#include "proto/gate/models.h"
#include "proto/gate/reader.h"
#include "proto/protocols/chip_gate/chip_gate.h"
#include "proto/protocols/chip_gate/meaning.h"

#include <stdio.h>

#define GATES 2 /* at positions 1 and 3 of the chain */
/* A game may stop polling in the middle of a loop. The stream link must not wait for the rest. */
#define MAX_POLL_GAP_NS (250 * IRR_MS)

typedef struct {
    irr_unit_sink_t sink;
    irr_gate_reader_t readers[GATES];
    int64_t frame_ns; /* of the latest frame */
    bool polling;
} decoder_t;

static int position_of(int gate)
{
    return 2 * gate + 1;
}

/* A gate's traffic begins with its id, in the start signal or at the head of two whole loops. */
static irr_match_t match_position(const irrelay_frame_t *frames, size_t count, int position)
{
    if (frames[0].kind != IRRELAY_FRAME_MULTI16 || !irr_gate_model(frames[0].words[position])) {
        return IRR_MATCH_NO;
    }
    irr_gate_reader_t reader = {0};
    for (size_t i = 0; i < count && i < (size_t)IRR_GATE_JOIN_WORDS; i++) {
        if (irr_gate_reader_take(&reader, &frames[i], position) & IRR_GATE_SAW_START) {
            return reader.loop_ns == frames[0].time_ns ? IRR_MATCH_YES : IRR_MATCH_NO;
        }
    }
    return count < (size_t)IRR_GATE_JOIN_WORDS ? IRR_MATCH_MAYBE : IRR_MATCH_NO;
}

static irr_match_t match_frames(const irrelay_frame_t *frames, size_t count,
                                const irr_profile_t *profile)
{
    (void)profile;
    irr_match_t best = IRR_MATCH_NO;
    for (int gate = 0; gate < GATES && best != IRR_MATCH_YES; gate++) {
        irr_match_t match = match_position(frames, count, position_of(gate));
        if (match != IRR_MATCH_NO) {
            best = match;
        }
    }
    return best;
}

static void report(decoder_t *decoder, const irr_gate_reader_t *reader, unsigned seen,
                   const irrelay_frame_t *frame, int position)
{
    irr_unit_t unit = {
        .start_ns = reader->loop_ns,
        .end_ns = frame->time_ns,
        .side = (uint8_t)position,
        .protocol = irr_chip_gate.name,
        .kind = seen & IRR_GATE_SAW_START ? "start" : "loop",
        .describe = irr_gate_describe_loop,
        .context = reader,
    };
    char error[48];
    if (seen & IRR_GATE_SAW_DAMAGE) {
        snprintf(error, sizeof error, "%04X cannot be the word of stage %u", frame->words[position],
                 reader->stage);
        unit.error = error;
    }
    if (seen & (IRR_GATE_SAW_START | IRR_GATE_SAW_DAMAGE)) {
        irr_deliver_unit(&decoder->sink, &unit);
    }
    if (seen & IRR_GATE_SAW_CHANGE) {
        irr_gate_change_t change = {reader->chip, reader->kind};
        unit = irr_gate_change_unit(&change, position, reader->loop_ns, frame->time_ns);
        irr_deliver_unit(&decoder->sink, &unit);
    }
}

static void take_frames(void *state, const irrelay_frame_t *frames, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_frame_t *frame = frames; frame < frames + count; frame++) {
        for (int gate = 0; gate < GATES; gate++) {
            int position = position_of(gate);
            unsigned seen = irr_gate_reader_take(&decoder->readers[gate], frame, position);
            if (seen) {
                report(decoder, &decoder->readers[gate], seen, frame, position);
            }
        }
        decoder->frame_ns = frame->time_ns;
        decoder->polling = true;
    }
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    decoder->polling &= until_ns - decoder->frame_ns <= MAX_POLL_GAP_NS;
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int gate = 0; decoder->polling && gate < GATES; gate++) {
        if (decoder->readers[gate].next > IRR_GATE_STAGE_ID) {
            since_ns = irr_min(since_ns, decoder->readers[gate].loop_ns);
        }
    }
    return since_ns;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    ((decoder_t *)state)->sink = sink;
}

const irr_decoder_class_t irr_chip_gate_decoder = {
    .state_size = sizeof(decoder_t),
    .match_frames = match_frames,
    .init = init,
    .frames = take_frames,
    .advance = advance,
    .open_since = open_since,
};
