#include "proto/protocols/raw/decoder.h"

#include "proto/protocols/raw/lights.h"
#include "proto/protocols/raw/meaning.h"
#include "proto/protocols/raw/raw.h"

/* Flashes that follow each other more slowly than 20 kHz are marks of their own. */
#define MAX_CARRIER_PERIOD_NS (50 * IRR_US)
#define MIN_REMOTE_ONE_NS (3 * IRR_NEC_MARK_NS)

typedef struct {
    irr_unit_sink_t sink;
    irr_raw_burst_t bursts[IRRELAY_MAX_SEATS];
    uint8_t open, lit; /* a bit for each side */
} decoder_t;

/* Of the sides whose bit is set, the one whose burst began first. */
static int earliest(const decoder_t *raw, unsigned sides)
{
    int first = -1;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (sides >> side & 1 &&
            (first < 0 || raw->bursts[side].start_ns < raw->bursts[first].start_ns)) {
            first = side;
        }
    }
    return first;
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *raw = state;
    unsigned ended = 0;
    for (unsigned side = 0, dark = raw->open & ~raw->lit; dark; side++, dark >>= 1) {
        if (dark & 1 && until_ns - raw->bursts[side].end_ns >= IRR_RAW_GAP_NS) {
            ended |= 1U << side;
        }
    }
    while (ended) {
        int side = earliest(raw, ended);
        const irr_raw_burst_t *burst = &raw->bursts[side];
        ended &= ~(1U << side);
        raw->open &= ~(1U << side);
        irr_deliver_unit(&raw->sink, &(irr_unit_t){.start_ns = burst->start_ns,
                                                   .end_ns = burst->end_ns,
                                                   .side = (uint8_t)side,
                                                   .protocol = irr_raw.name,
                                                   .kind = "burst",
                                                   .describe = irr_raw_describe,
                                                   .context = burst});
    }
}

static void add_pulse(irr_raw_burst_t *burst, int64_t rise_ns)
{
    int64_t period_ns = rise_ns - burst->rise_ns;
    if (period_ns <= MAX_CARRIER_PERIOD_NS) {
        burst->quick++;
        int64_t change_ns = period_ns - burst->period_ns;
        if (irr_max(change_ns, -change_ns) <= period_ns / 4) {
            burst->steady++;
            burst->steady_ns += period_ns;
        }
    } else {
        int64_t marks_apart_ns = rise_ns - burst->mark_ns;
        burst->lead_ns = burst->lead_ns ? burst->lead_ns : marks_apart_ns;
        burst->bits = burst->bits >> 1 | (uint32_t)(marks_apart_ns > MIN_REMOTE_ONE_NS) << 31;
        burst->mark_ns = rise_ns;
    }
    burst->period_ns = period_ns;
    burst->rise_ns = rise_ns;
    burst->pulses++;
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *raw = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        irr_raw_burst_t *burst = &raw->bursts[edge->side];
        unsigned bit = 1U << edge->side;
        if (edge->on) {
            advance(raw, edge->time_ns);
            if (raw->open & bit) {
                add_pulse(burst, edge->time_ns);
            } else {
                *burst = (irr_raw_burst_t){edge->time_ns, edge->time_ns, .pulses = 1,
                                           .mark_ns = edge->time_ns};
                raw->open |= bit;
            }
        }
        raw->lit ^= bit;
        burst->end_ns = edge->time_ns;
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *raw = state;
    return raw->open ? raw->bursts[earliest(raw, raw->open)].start_ns : IRR_NEVER;
}

static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    (void)edges, (void)count, (void)until_ns, (void)profile;
    return IRR_MATCH_YES;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    ((decoder_t *)state)->sink = sink;
}

const irr_decoder_class_t irr_raw_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
