#include "proto/protocols/libagbir/decoder.h"

#include "proto/protocols/libagbir/libagbir.h"
#include "proto/protocols/libagbir/meaning.h"

#define MAX_PULSE_NS (25 * IRR_US) /* the longest cell */
#define MAX_MISFIT_PERMILLE 70

typedef struct {
    irr_agbir_reader_t reader;
    int64_t edge_ns;  /* the latest */
    int64_t since_ns; /* when the light began, strays included; IRR_NEVER once it is over */
} side_t;

typedef struct {
    irr_unit_sink_t sink;
    irr_agbir_coding_t coding;
    side_t sides[IRRELAY_MAX_SEATS];
} decoder_t;

/* ---- Detection ---- */

static irr_match_t match_reading(const irr_agbir_coding_t *coding,
                                 const irr_agbir_reading_t *reading)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    bool ours =
        !reading->fault && reading->misfit_permille <= MAX_MISFIT_PERMILLE &&
        (burst->count < 2 || irr_agbir_header_class(coding, burst->words[0]) == coding->class);
    return ours ? IRR_MATCH_YES : IRR_MATCH_NO;
}

static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    const irr_agbir_coding_t coding = irr_agbir_coding(profile);
    irr_agbir_reader_t reader = {0};
    irr_agbir_reading_t reading;
    int64_t rise_ns = edges[0].time_ns;
    bool lit = false;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && edges[i].side != edges[0].side) {
            continue;
        }
        int64_t now_ns = i < count ? edges[i].time_ns : until_ns;
        if (lit && now_ns - rise_ns > MAX_PULSE_NS) {
            return IRR_MATCH_NO;
        }
        if (now_ns - rise_ns >= irr_agbir_longest_interval_ns(&coding)) {
            bool ended = irr_agbir_reader_poll(&reader, &coding, now_ns, &reading);
            return ended ? match_reading(&coding, &reading) : IRR_MATCH_NO;
        }
        lit = i < count && edges[i].on;
        if (lit) {
            irr_agbir_reader_rise(&reader, &coding, rise_ns = now_ns);
        }
        if (reader.reading.fault || reader.reading.burst.count >= 2) {
            return match_reading(&coding, &reader.reading);
        }
    }
    return IRR_MATCH_MAYBE;
}

/* ---- Units ---- */

static void deliver(const decoder_t *decoder, const side_t *sender,
                    const irr_agbir_reading_t *reading)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    uint8_t data[2 * IRR_AGBIR_MAX_HALFWORDS];
    size_t size = 0;
    for (int i = 1; i < burst->count - 1; i++) {
        data[size++] = (uint8_t)burst->words[i];
        data[size++] = (uint8_t)(burst->words[i] >> 8);
    }
    char error[80];
    irr_unit_t unit = {
        .start_ns = reading->start_ns,
        .end_ns = sender->edge_ns,
        .side = (uint8_t)(sender - decoder->sides),
        .protocol = irr_libagbir.name,
        .kind = irr_agbir_unit_kind(reading),
        .data = data,
        .size = size,
        .error =
            irr_agbir_name_error(&decoder->coding, reading, error, sizeof error) ? error : NULL,
        .describe = irr_agbir_describe,
        .context = &(irr_agbir_context_t){&decoder->coding, reading},
    };
    irr_deliver_unit(&decoder->sink, &unit);
}

/* ---- The stream ---- */

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    for (side_t *sender = decoder->sides; sender < decoder->sides + IRRELAY_MAX_SEATS; sender++) {
        irr_agbir_reading_t reading;
        if (sender->since_ns == IRR_NEVER) {
            continue;
        }
        if (irr_agbir_reader_poll(&sender->reader, &decoder->coding, until_ns, &reading)) {
            deliver(decoder, sender, &reading);
        }
        /* What reads as a whole burst may be the start of a packet under another profile. */
        if (until_ns - sender->reader.reading.last_rise_ns >= IRR_AGBIR_QUIET_NS) {
            sender->since_ns = IRR_NEVER;
        }
    }
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    int64_t longest_ns = irr_agbir_longest_interval_ns(&decoder->coding);
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        side_t *sender = &decoder->sides[edge->side];
        if (edge->on) {
            if (edge->time_ns - sender->reader.reading.last_rise_ns >= longest_ns) {
                advance(decoder, edge->time_ns); /* all sides, so that units stay in order */
            }
            sender->since_ns = irr_min(sender->since_ns, edge->time_ns);
            irr_agbir_reader_rise(&sender->reader, &decoder->coding, edge->time_ns);
        }
        sender->edge_ns = edge->time_ns;
    }
}

static int64_t open_since(const void *state)
{
    const side_t *sides = ((const decoder_t *)state)->sides;
    return irr_min(irr_min(sides[0].since_ns, sides[1].since_ns),
                   irr_min(sides[2].since_ns, sides[3].since_ns));
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    decoder_t *decoder = state;
    *decoder = (decoder_t){.sink = sink, .coding = irr_agbir_coding(profile)};
    for (side_t *sender = decoder->sides; sender < decoder->sides + IRRELAY_MAX_SEATS; sender++) {
        sender->since_ns = IRR_NEVER;
    }
}

const irr_decoder_class_t irr_agbir_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
