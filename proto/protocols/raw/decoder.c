#include "proto/protocols/raw/raw.h"

#include <inttypes.h>

/* Flashes that follow each other more slowly than 20 kHz are marks of their own. */
#define MAX_CARRIER_PERIOD_NS (50 * IRR_US)
#define MIN_CARRIER_FLASHES 6

typedef struct {
    int64_t start_ns, rise_ns, end_ns;
    int64_t pulses;
    int64_t period_ns;         /* between the last two pulses */
    int64_t quick;             /* periods short enough for a carrier */
    int64_t steady, steady_ns; /* those of them that were much like the one before, and their sum */
} burst_t;

typedef struct {
    irr_unit_sink_t sink;
    burst_t bursts[IRRELAY_MAX_SEATS];
    uint8_t open, lit; /* a bit for each side */
} state_t;

/* 0 unless most pulses come at one quick pace, which fast data with a bit in each cell does not. */
static int64_t carrier_hz(const burst_t *burst)
{
    if (burst->steady < MIN_CARRIER_FLASHES || burst->steady_ns == 0 ||
        3 * burst->steady < 2 * burst->pulses) {
        return 0;
    }
    return (int64_t)((double)IRR_SECOND * (double)burst->steady / (double)burst->steady_ns + 0.5);
}

static void describe(const irr_unit_t *unit, irr_description_t *description)
{
    const burst_t *burst = unit->context;
    int64_t hz = carrier_hz(burst);
    int64_t marks = hz ? burst->pulses - burst->quick : burst->pulses;
    double length_ms = (double)(unit->end_ns - unit->start_ns) / (double)IRR_MS;
    irr_describe(description, "%" PRId64 " %s in %.*f ms", marks, marks == 1 ? "pulse" : "pulses",
                 length_ms < 1 ? 3 : 1, length_ms);
    if (hz) {
        irr_describe(description, " on a %.1f kHz carrier", (double)hz / 1000);
    }
    irr_describe_int(description, "pulses", burst->pulses);
    irr_describe_int(description, "marks", marks);
    irr_describe_int(description, "carrier_hz", hz);
}

/* Of the sides whose bit is set, the one whose burst began first. */
static int earliest(const state_t *raw, unsigned sides)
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
    state_t *raw = state;
    unsigned ended = 0;
    for (unsigned side = 0, dark = raw->open & ~raw->lit; dark; side++, dark >>= 1) {
        if (dark & 1 && until_ns - raw->bursts[side].end_ns >= IRR_RAW_GAP_NS) {
            ended |= 1U << side;
        }
    }
    while (ended) {
        int side = earliest(raw, ended);
        const burst_t *burst = &raw->bursts[side];
        ended &= ~(1U << side);
        raw->open &= ~(1U << side);
        irr_deliver_unit(&raw->sink, &(irr_unit_t){.start_ns = burst->start_ns,
                                                   .end_ns = burst->end_ns,
                                                   .side = (uint8_t)side,
                                                   .protocol = irr_raw.name,
                                                   .kind = "burst",
                                                   .describe = describe,
                                                   .context = burst});
    }
}

static void add_pulse(burst_t *burst, int64_t rise_ns)
{
    int64_t period_ns = rise_ns - burst->rise_ns;
    if (period_ns <= MAX_CARRIER_PERIOD_NS) {
        burst->quick++;
        int64_t change_ns = period_ns - burst->period_ns;
        if (irr_max(change_ns, -change_ns) <= period_ns / 4) {
            burst->steady++;
            burst->steady_ns += period_ns;
        }
    }
    burst->period_ns = period_ns;
    burst->rise_ns = rise_ns;
    burst->pulses++;
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    state_t *raw = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        burst_t *burst = &raw->bursts[edge->side];
        unsigned bit = 1U << edge->side;
        if (edge->on) {
            advance(raw, edge->time_ns);
            if (raw->open & bit) {
                add_pulse(burst, edge->time_ns);
            } else {
                *burst = (burst_t){edge->time_ns, edge->time_ns, .pulses = 1};
                raw->open |= bit;
            }
        }
        raw->lit ^= bit;
        burst->end_ns = edge->time_ns;
    }
}

static int64_t open_since(const void *state)
{
    const state_t *raw = state;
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
    ((state_t *)state)->sink = sink;
}

const irr_protocol_t irr_raw = {
    .name = "raw",
    .title = "Unknown signal",
    .decoder = &(const irr_decoder_class_t){.state_size = sizeof(state_t),
                                            .match = match,
                                            .init = init,
                                            .edges = take_edges,
                                            .advance = advance,
                                            .open_since = open_since},
};
