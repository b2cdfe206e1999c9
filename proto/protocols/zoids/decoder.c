#include "proto/protocols/zoids/decoder.h"

#include "proto/protocols/zoids/coding.h"
#include "proto/protocols/zoids/meaning.h"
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
#define MIN_COMMAND_BITS 3 /* a unit with fewer bits is stray light */

typedef struct {
    int64_t start_ns; /* IRR_NEVER between commands */
    int64_t flash_ns; /* when the latest flash began */
    int64_t end_ns;
    uint32_t code;
    unsigned bits;
    unsigned first_flashes; /* in the first burst */
    bool lit, carrier;
} side_t;

typedef struct {
    irr_unit_sink_t sink;
    side_t sides[IRRELAY_MAX_SEATS];
} decoder_t;

/* A receiver that removes the carrier shows a burst as one pulse, whose end is the last flash. */
static int64_t last_flash(int64_t rise_ns, int64_t fall_ns)
{
    return irr_max(rise_ns, fall_ns - IRR_ZOIDS_FLASH_PERIOD_NS);
}

/* Whether a gap is clearly a bit that can stand at `index`. Every command begins with 1 and 0. */
static bool is_sure_bit(int64_t gap_ns, unsigned index)
{
    bool one = gap_ns >= MIN_SURE_ONE_NS && gap_ns <= MAX_SURE_ONE_NS;
    bool zero = gap_ns <= MAX_SURE_ZERO_NS;
    return (one && index != 1) || (zero && index != 0);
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

static void end_command(decoder_t *decoder, side_t *sender)
{
    /* A lone flash just before bursts of many is stray light, and its gap is no bit. */
    if (sender->bits == IRR_ZOIDS_BITS + 1 && sender->first_flashes == 1 && sender->carrier) {
        sender->bits--;
    }
    uint8_t data[] = {sender->code >> 8 & 0xF, (uint8_t)sender->code};
    irr_unit_t unit = {
        .start_ns = sender->start_ns,
        .end_ns = sender->end_ns,
        .side = (uint8_t)(sender - decoder->sides),
        .protocol = irr_zoids.name,
        .kind = "command",
        .data = data,
        .size = sizeof data,
        .describe = describe,
    };
    char error[64];
    if (sender->bits != IRR_ZOIDS_BITS) {
        snprintf(error, sizeof error, "%u bits instead of %d", sender->bits, IRR_ZOIDS_BITS);
        unit.error = error;
        unit.size = 0;
    }
    sender->start_ns = IRR_NEVER;
    if (sender->bits >= MIN_COMMAND_BITS) {
        irr_deliver_unit(&decoder->sink, &unit);
    }
}

static void take_rise(decoder_t *decoder, side_t *sender, int64_t time_ns)
{
    int64_t gap_ns = time_ns - sender->flash_ns;
    if (sender->start_ns != IRR_NEVER && gap_ns > MAX_GAP_NS) {
        end_command(decoder, sender);
    }
    if (sender->start_ns == IRR_NEVER) {
        *sender = (side_t){.start_ns = time_ns, .first_flashes = 1};
    } else if (gap_ns >= MIN_GAP_NS) {
        sender->code = sender->code << 1 | (gap_ns >= MIN_ONE_NS);
        sender->bits++;
    } else {
        sender->first_flashes += sender->bits == 0;
        sender->carrier = true;
    }
    sender->flash_ns = time_ns;
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        side_t *sender = &decoder->sides[edge->side];
        if (edge->on) {
            take_rise(decoder, sender, edge->time_ns);
        } else {
            sender->flash_ns = last_flash(sender->flash_ns, edge->time_ns);
        }
        sender->lit = edge->on;
        sender->end_ns = edge->time_ns;
    }
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    for (side_t *sender = decoder->sides; sender < decoder->sides + IRRELAY_MAX_SEATS; sender++) {
        if (sender->start_ns != IRR_NEVER &&
            until_ns - sender->flash_ns > (sender->lit ? MAX_BURST_NS : MAX_GAP_NS)) {
            end_command(decoder, sender);
        }
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        since_ns = irr_min(since_ns, decoder->sides[side].start_ns);
    }
    return since_ns;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    decoder_t *decoder = state;
    decoder->sink = sink;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        decoder->sides[side].start_ns = IRR_NEVER;
    }
}

const irr_decoder_class_t irr_zoids_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
