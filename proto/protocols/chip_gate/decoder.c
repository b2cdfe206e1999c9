#include "proto/protocols/chip_gate/chip_gate.h"

#include "proto/gate/models.h"
#include "proto/gate/reader.h"
#include "proto/gate/settings.h"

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

static void describe_gate(uint16_t kind, irr_description_t *description)
{
    const irr_gate_model_t *model = irr_gate_model(kind);
    if (model) {
        irr_describe_text(description, "gate", model->name);
    }
}

static void describe_change(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_gate_change_t *change = unit->context;
    describe_gate(change->kind, description);
    irr_describe_int(description, "chip", change->chip);
    if (change->chip == IRR_GATE_EMPTY) {
        irr_describe(description, "the slot is empty");
    } else if (change->feeder && *change->feeder) {
        irr_describe_text(description, "feeder", change->feeder);
        irr_describe(description, "%s puts in chip %u", change->feeder, change->chip);
    } else {
        irr_describe(description, "chip %u is in the slot", change->chip);
    }
}

irr_unit_t irr_gate_change_unit(irr_gate_change_t *change, int side, int64_t start_ns,
                                int64_t end_ns)
{
    change->data[0] = (uint8_t)(change->chip >> 8);
    change->data[1] = (uint8_t)change->chip;
    return (irr_unit_t){
        .start_ns = start_ns,
        .end_ns = end_ns,
        .side = (uint8_t)side,
        .protocol = irr_chip_gate.name,
        .kind = "chip",
        .data = change->data,
        .size = sizeof change->data,
        .describe = describe_change,
        .context = change,
    };
}

static void describe_loop(const irr_unit_t *unit, irr_description_t *description)
{
    const irr_gate_reader_t *reader = unit->context;
    describe_gate(reader->kind, description);
    irr_describe(description, unit->error ? "a broken loop of a %s" : "a %s is being polled",
                 irr_gate_model(reader->kind)->title);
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
        .describe = describe_loop,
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
            int position = 2 * gate + 1;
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
        if (decoder->readers[gate].next > IRR_STAGE_ID) {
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

static const irr_decoder_class_t decoder_class = {
    .state_size = sizeof(decoder_t),
    .init = init,
    .frames = take_frames,
    .advance = advance,
    .open_since = open_since,
};

const irr_protocol_t irr_chip_gate = {
    .name = "chip-gate",
    .title = "Battle Chip Gate",
    .medium = IRR_MEDIUM_CABLE,
    .decoder = &decoder_class,
    .settings = irr_gate_settings,
};
