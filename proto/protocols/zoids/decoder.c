/* The bits are the gaps between thirteen bursts of flashes. */
#include "proto/protocols/zoids/zoids.h"

#include <stdio.h>

#define MIN_GAP_NS (200 * IRR_US) /* anything shorter is within a burst */
#define MIN_ONE_NS (600 * IRR_US)
#define MAX_GAP_NS (1200 * IRR_US)
#define MAX_BURST_NS (4 * IRR_MS)

/* Detection has to tell the bursts from a remote control's, so it is stricter. */
#define MIN_FLASH_PERIOD_NS (15 * IRR_US)
#define MAX_FLASH_PERIOD_NS (23 * IRR_US)
#define MAX_SURE_ZERO_NS (490 * IRR_US)
#define MIN_SURE_ONE_NS (670 * IRR_US)
#define MAX_SURE_ONE_NS (860 * IRR_US)
#define CARRIER_FLASHES 8
#define MIN_NOISE_BITS 3 /* a unit with fewer bits is stray light */

typedef struct {
    int64_t start_ns; /* IRR_NEVER between commands */
    int64_t flash_ns; /* when the latest flash began */
    int64_t end_ns;
    uint32_t code;
    unsigned bits;
    unsigned first_flashes; /* in the first burst */
    bool lit, carrier;
} lane_t;

typedef struct {
    irr_unit_sink_t sink;
    lane_t lanes[IRRELAY_MAX_SEATS];
} decoder_t;

/* A receiver that removes the carrier shows a burst as one pulse, whose end is the last flash. */
static int64_t last_flash(int64_t rise_ns, int64_t fall_ns)
{
    return irr_max(rise_ns, fall_ns - IRR_ZOIDS_FLASH_PERIOD_NS);
}

/* Every command begins with 1 and 0. */
static bool is_sure_bit(int64_t gap_ns, unsigned index)
{
    bool one = gap_ns >= MIN_SURE_ONE_NS && gap_ns <= MAX_SURE_ONE_NS;
    bool zero = gap_ns <= MAX_SURE_ZERO_NS;
    return index == 0 ? one : index == 1 ? zero : one || zero;
}

static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    (void)profile;
    unsigned bits = 0, flashes = 0, strays = 0;
    int64_t flash_ns = edges[0].time_ns;
    bool lit = true;
    for (size_t i = 1; i < count; i++) {
        if (edges[i].side != edges[0].side) {
            continue;
        }
        int64_t gap_ns = edges[i].time_ns - flash_ns;
        lit = edges[i].on;
        flash_ns = lit ? edges[i].time_ns : last_flash(flash_ns, edges[i].time_ns);
        if (gap_ns > (lit ? MAX_GAP_NS : MAX_BURST_NS)) {
            return lit && bits == IRR_ZOIDS_BITS ? IRR_MATCH_YES : IRR_MATCH_NO;
        }
        if (!lit) {
            continue;
        }
        if (gap_ns < MIN_GAP_NS) {
            bool steady = gap_ns >= MIN_FLASH_PERIOD_NS && gap_ns <= MAX_FLASH_PERIOD_NS;
            /* A carrier that runs freely is caught in mid-flash when the first burst begins. */
            bool clipped = gap_ns < MIN_FLASH_PERIOD_NS && flash_ns - gap_ns == edges[0].time_ns;
            flashes += steady;
            strays += !steady && !clipped;
        } else if (!is_sure_bit(gap_ns, bits++)) {
            return IRR_MATCH_NO;
        }
        if (strays > flashes / 4 + (flashes > 0) || bits > IRR_ZOIDS_BITS) {
            return IRR_MATCH_NO;
        }
        /* With long bursts, the second bit lies beyond what a match function is shown. */
        if (flashes >= CARRIER_FLASHES && bits >= (flashes > IRR_MATCH_MAX_EDGES / 4 ? 1 : 2)) {
            return IRR_MATCH_YES;
        }
    }
    if (until_ns - flash_ns <= (lit ? MAX_BURST_NS : MAX_GAP_NS)) {
        return IRR_MATCH_MAYBE;
    }
    return !lit && bits == IRR_ZOIDS_BITS ? IRR_MATCH_YES : IRR_MATCH_NO;
}

static void describe(const irr_unit_t *unit, irr_description_t *description)
{
    if (unit->error) {
        irr_describe(description, "a damaged Zoids command");
    } else {
        irr_zoids_describe((uint16_t)(unit->data[0] << 8 | unit->data[1]), description);
    }
}

static void finish(decoder_t *decoder, lane_t *lane)
{
    /* A lone flash just before bursts of many is stray light, and its gap is no bit. */
    if (lane->bits == IRR_ZOIDS_BITS + 1 && lane->first_flashes == 1 && lane->carrier) {
        lane->bits--;
    }
    uint8_t data[] = {lane->code >> 8 & 0xF, (uint8_t)lane->code};
    irr_unit_t unit = {
        .start_ns = lane->start_ns,
        .end_ns = lane->end_ns,
        .side = (uint8_t)(lane - decoder->lanes),
        .protocol = irr_zoids.name,
        .kind = "command",
        .data = data,
        .size = sizeof data,
        .describe = describe,
    };
    char error[64];
    if (lane->bits != IRR_ZOIDS_BITS) {
        snprintf(error, sizeof error, "%u bits instead of %d", lane->bits, IRR_ZOIDS_BITS);
        unit.error = error;
        unit.size = 0;
    }
    lane->start_ns = IRR_NEVER;
    if (lane->bits >= MIN_NOISE_BITS) {
        irr_deliver_unit(&decoder->sink, &unit);
    }
}

static void rise(decoder_t *decoder, lane_t *lane, int64_t time_ns)
{
    int64_t gap_ns = time_ns - lane->flash_ns;
    if (lane->start_ns != IRR_NEVER && gap_ns > MAX_GAP_NS) {
        finish(decoder, lane);
    }
    if (lane->start_ns == IRR_NEVER) {
        *lane = (lane_t){.start_ns = time_ns, .first_flashes = 1};
    } else if (gap_ns >= MIN_GAP_NS) {
        lane->code = lane->code << 1 | (gap_ns >= MIN_ONE_NS);
        lane->bits++;
    } else {
        lane->first_flashes += lane->bits == 0;
        lane->carrier = true;
    }
    lane->flash_ns = time_ns;
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        lane_t *lane = &decoder->lanes[edge->side];
        if (edge->on) {
            rise(decoder, lane, edge->time_ns);
        } else {
            lane->flash_ns = last_flash(lane->flash_ns, edge->time_ns);
        }
        lane->lit = edge->on;
        lane->end_ns = edge->time_ns;
    }
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    for (lane_t *lane = decoder->lanes; lane < decoder->lanes + IRRELAY_MAX_SEATS; lane++) {
        if (lane->start_ns != IRR_NEVER &&
            until_ns - lane->flash_ns > (lane->lit ? MAX_BURST_NS : MAX_GAP_NS)) {
            finish(decoder, lane);
        }
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        since_ns = irr_min(since_ns, decoder->lanes[side].start_ns);
    }
    return since_ns;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    decoder_t *decoder = state;
    decoder->sink = sink;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        decoder->lanes[side].start_ns = IRR_NEVER;
    }
}

static const irr_decoder_class_t decoder_class = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};

const irr_protocol_t irr_zoids = {.name = "zoids", .title = "Zoids", .decoder = &decoder_class};
