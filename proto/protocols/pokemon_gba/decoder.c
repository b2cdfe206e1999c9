#include "proto/protocols/pokemon_gba/decoder.h"

#include "proto/protocols/pokemon_gba/meaning.h"
#include "proto/protocols/pokemon_gba/pokemon_gba.h"

#include <string.h>

/* A child gives up after 11 video frames without a transfer. */
#define MAX_SILENCE_NS (12 * IRR_GEN3_FRAME_NS)

typedef struct {
    irr_gen3_narrator_t narrator;
    irr_gen3_command_t command; /* of the present round */
    int64_t block_ns;           /* when its latest block began */
} console_t;

typedef struct {
    irr_unit_sink_t sink;
    int64_t frame_ns, round_ns; /* of the latest frame, and of the first in its round */
    int players;                /* of the connection; 0 between connections */
    int transfer;               /* the next of the round */
    bool has_sum, has_committed;
    uint16_t sum;
    console_t consoles[IRRELAY_MAX_SEATS];
} decoder_t;

/* How many consoles, from the parent on, take part in a handshake. */
static int count_players(const irrelay_frame_t *frame)
{
    int players = frame->words[0] == IRR_GEN3_HANDSHAKE || frame->words[0] == IRR_GEN3_START;
    while (players > 0 && players < IRRELAY_MAX_SEATS &&
           frame->words[players] == IRR_GEN3_HANDSHAKE) {
        players++;
    }
    return frame->kind == IRRELAY_FRAME_MULTI16 ? players : 0;
}

/* Two consoles shake hands, and in the next transfer they still do. */
static irr_match_t match_frames(const irrelay_frame_t *frames, size_t count,
                                const irr_profile_t *profile)
{
    (void)profile;
    if (frames[0].words[0] != IRR_GEN3_HANDSHAKE || count_players(&frames[0]) < 2) {
        return IRR_MATCH_NO;
    }
    if (count < 2) {
        return IRR_MATCH_MAYBE;
    }
    return count_players(&frames[1]) >= 2 ? IRR_MATCH_YES : IRR_MATCH_NO;
}

static void deliver(const decoder_t *decoder, irr_unit_t unit, int position, int64_t start_ns)
{
    unit.start_ns = start_ns;
    unit.end_ns = decoder->frame_ns;
    unit.side = (uint8_t)position;
    unit.protocol = irr_pokemon_gba.name;
    irr_deliver_unit(&decoder->sink, &unit);
}

static void end_connection(decoder_t *decoder)
{
    for (int position = 0; position < decoder->players; position++) {
        const console_t *console = &decoder->consoles[position];
        if (console->narrator.sender.is_in_block) {
            deliver(decoder, (irr_unit_t){.kind = "block", .error = "the block was cut short"},
                    position, console->block_ns);
        }
    }
    decoder->players = 0;
}

static void begin_connection(decoder_t *decoder, int players)
{
    decoder->players = players;
    decoder->transfer = 0;
    decoder->has_sum = decoder->has_committed = false;
    memset(decoder->consoles, 0, sizeof decoder->consoles);
    deliver(decoder, irr_gen3_start_unit(), IRR_GEN3_PARENT, decoder->frame_ns);
}

static void end_round(decoder_t *decoder)
{
    bool have_all_closed = true, have_all_committed = true;
    for (int position = 0; position < decoder->players; position++) {
        console_t *console = &decoder->consoles[position];
        if (console->command.words[0] == IRR_GEN3_BLOCK_BEGINS) {
            console->block_ns = decoder->round_ns;
        }
        irr_unit_t unit;
        if (irr_gen3_narrate(&console->narrator, &console->command, &unit)) {
            bool is_block = strcmp(unit.kind, "block") == 0;
            deliver(decoder, unit, position, is_block ? console->block_ns : decoder->round_ns);
        }
        have_all_closed &= console->narrator.sender.has_closed;
        have_all_committed &= irr_gen3_has_reached_commit(&console->narrator.sender);
    }
    if (have_all_committed && !decoder->has_committed) {
        decoder->has_committed = true;
        deliver(decoder, irr_gen3_commit_unit(), IRR_GEN3_PARENT, decoder->round_ns);
    }
    if (have_all_closed) {
        end_connection(decoder);
    }
}

/* The games leave the link when a checksum is wrong. */
static void check_sum(decoder_t *decoder, const irrelay_frame_t *frame)
{
    for (int position = 0; decoder->has_sum && position < decoder->players; position++) {
        if (frame->words[position] != decoder->sum) {
            deliver(decoder, (irr_unit_t){.kind = "checksum", .error = "the checksum is wrong"},
                    position, frame->time_ns);
            end_connection(decoder);
        }
    }
    decoder->has_sum = true;
    decoder->sum = 0;
}

static void take_transfer(decoder_t *decoder, const irrelay_frame_t *frame)
{
    int transfer = decoder->transfer;
    decoder->transfer = (transfer + 1) % IRR_GEN3_ROUND_TRANSFERS;
    if (transfer == 0) {
        decoder->round_ns = frame->time_ns;
        check_sum(decoder, frame);
        return;
    }
    for (int position = 0; position < decoder->players; position++) {
        decoder->consoles[position].command.words[transfer - 1] = frame->words[position];
        decoder->sum += frame->words[position];
    }
    if (decoder->transfer == 0) {
        end_round(decoder);
    }
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    if (until_ns - decoder->frame_ns <= MAX_SILENCE_NS) {
        return;
    }
    /* A capture may leave out idle rounds, so silence between blocks ends nothing. */
    bool is_in_unit = decoder->transfer > 0;
    for (int position = 0; position < decoder->players; position++) {
        is_in_unit |= decoder->consoles[position].narrator.sender.is_in_block;
    }
    if (is_in_unit) {
        end_connection(decoder);
    }
}

static void take_frames(void *state, const irrelay_frame_t *frames, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_frame_t *frame = frames; frame < frames + count; frame++) {
        advance(decoder, frame->time_ns);
        decoder->frame_ns = frame->time_ns;
        if (decoder->players > 0 && frame->kind == IRRELAY_FRAME_MULTI16) {
            take_transfer(decoder, frame);
        } else if (frame->words[0] == IRR_GEN3_START && count_players(frame) >= 2) {
            begin_connection(decoder, count_players(frame));
        }
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns =
        decoder->players > 0 && decoder->transfer > 0 ? decoder->round_ns : IRR_NEVER;
    for (int position = 0; position < decoder->players; position++) {
        if (decoder->consoles[position].narrator.sender.is_in_block) {
            since_ns = irr_min(since_ns, decoder->consoles[position].block_ns);
        }
    }
    return since_ns;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    ((decoder_t *)state)->sink = sink;
}

const irr_decoder_class_t irr_gen3_decoder = {
    .state_size = sizeof(decoder_t),
    .match_frames = match_frames,
    .init = init,
    .frames = take_frames,
    .advance = advance,
    .open_since = open_since,
};
