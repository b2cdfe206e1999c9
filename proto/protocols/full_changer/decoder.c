#include "proto/protocols/full_changer/decoder.h"

#include "proto/protocols/full_changer/coding.h"
#include "proto/protocols/full_changer/full_changer.h"

/* The game's limits, in turns of its loop: a 1 is 20 to 32, and the lead is more, up to 255. */
#define MIN_ONE_NS (51 * IRR_US)
#define MIN_LEAD_NS (82 * IRR_US)
#define MAX_PERIOD_NS (612 * IRR_US)

typedef struct {
    int64_t start_ns, rise_ns, last_ns;
    int pulses; /* that have begun; 0 between units */
    uint16_t bits;
    bool is_mistimed;
} reader_t;

typedef struct {
    irr_unit_sink_t sink;
    reader_t readers[IRRELAY_MAX_SEATS];
} decoder_t;

/* Returns whether the edge ends the unit. */
static bool read_edge(reader_t *reader, const irrelay_edge_t *edge)
{
    if (edge->on && reader->pulses == 0) {
        *reader = (reader_t){.start_ns = edge->time_ns};
    } else if (edge->on) {
        int64_t period_ns = edge->time_ns - reader->rise_ns;
        reader->is_mistimed |= (period_ns >= MIN_LEAD_NS) != (reader->pulses == 1);
        reader->bits = (uint16_t)(reader->bits >> 1 | (period_ns >= MIN_ONE_NS) << 15);
    }
    if (edge->on) {
        reader->pulses++;
        reader->rise_ns = edge->time_ns;
    }
    reader->last_ns = edge->time_ns;
    return !edge->on && reader->pulses == IRR_CHANGER_PULSES;
}

static bool is_overdue(const reader_t *reader, int64_t time_ns)
{
    return reader->pulses > 0 && time_ns - reader->rise_ns > MAX_PERIOD_NS;
}

static const char *fault_of(const reader_t *reader)
{
    uint8_t character = (uint8_t)reader->bits;
    if (reader->pulses < IRR_CHANGER_PULSES) {
        return "it breaks off";
    }
    if (reader->is_mistimed) {
        return "a pulse is outside the game's limits";
    }
    if ((character ^ reader->bits >> 8) != 0xFF) {
        return "the second byte is not the complement of the first";
    }
    return character >= 1 && character <= IRR_CHANGER_CHARACTERS ? NULL
                                                                 : "there is no such character";
}

static void describe(const irr_unit_t *unit, irr_description_t *description)
{
    if (unit->error) {
        irr_describe(description, "damaged character");
    } else {
        irr_describe(description, "character %d", unit->data[0]);
        irr_describe_int(description, "character", unit->data[0]);
    }
}

static void deliver(decoder_t *decoder, uint8_t side)
{
    reader_t *reader = &decoder->readers[side];
    const irr_unit_t unit = {.start_ns = reader->start_ns,
                             .end_ns = reader->last_ns,
                             .side = side,
                             .protocol = irr_full_changer.name,
                             .kind = "character",
                             .data = (uint8_t[]){(uint8_t)reader->bits},
                             .size = reader->pulses == IRR_CHANGER_PULSES,
                             .error = fault_of(reader),
                             .describe = describe};
    reader->pulses = 0;
    irr_deliver_unit(&decoder->sink, &unit);
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    ((decoder_t *)state)->sink = sink;
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    for (uint8_t side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (is_overdue(&decoder->readers[side], until_ns)) {
            deliver(decoder, side);
        }
    }
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        advance(decoder, edge->time_ns);
        if (read_edge(&decoder->readers[edge->side], edge)) {
            deliver(decoder, edge->side);
        }
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (decoder->readers[side].pulses > 0) {
            since_ns = irr_min(since_ns, decoder->readers[side].start_ns);
        }
    }
    return since_ns;
}

/* Only a whole, good character counts. */
static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    (void)profile;
    reader_t reader = {0};
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        if (edge->side != edges[0].side || is_overdue(&reader, edge->time_ns)) {
            return IRR_MATCH_NO;
        }
        if (read_edge(&reader, edge) || reader.is_mistimed) {
            return fault_of(&reader) ? IRR_MATCH_NO : IRR_MATCH_YES;
        }
    }
    return is_overdue(&reader, until_ns) ? IRR_MATCH_NO : IRR_MATCH_MAYBE;
}

const irr_decoder_class_t irr_changer_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
