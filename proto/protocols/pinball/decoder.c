#include "proto/protocols/pinball/decoder.h"

#include "proto/protocols/pinball/reader.h"

#define LIGHT_TOLERANCE_NS (25 * IRR_US)
#define PERIOD_TOLERANCE_NS (20 * IRR_US)
/* After a call or a reply, its sender stays dark for longer than this. */
#define QUIET_NS (600 * IRR_US)
#define CALL_EDGES 4

typedef struct {
    irr_pinball_reader_t readers[IRRELAY_MAX_SEATS];
} decoder_t;

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    for (uint8_t side = 0; side < IRRELAY_MAX_SEATS; side++) {
        irr_pinball_reader_init(&((decoder_t *)state)->readers[side], side, sink);
    }
}

static void advance(void *state, int64_t until_ns)
{
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        irr_pinball_reader_advance(&((decoder_t *)state)->readers[side], until_ns);
    }
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        advance(state, edge->time_ns);
        irr_pinball_reader_edge(&((decoder_t *)state)->readers[edge->side], edge->time_ns,
                                edge->on);
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        since_ns = irr_min(since_ns, irr_pinball_reader_open_since(&decoder->readers[side]));
    }
    return since_ns;
}

static bool is_near(int64_t value_ns, int64_t wanted_ns, int64_t tolerance_ns)
{
    return value_ns >= wanted_ns - tolerance_ns && value_ns <= wanted_ns + tolerance_ns;
}

/* Whether edge `index` continues a call or a reply. */
static bool fits(const irrelay_edge_t *edges, size_t index)
{
    if (edges[index].side != edges[0].side) {
        return false;
    }
    if (index % 2) {
        return is_near(edges[index].time_ns - edges[index - 1].time_ns, IRR_PINBALL_CALL_LIGHT_NS,
                       LIGHT_TOLERANCE_NS);
    }
    int64_t period_ns = edges[index].time_ns - edges[0].time_ns;
    return is_near(period_ns, IRR_PINBALL_CALL_PERIOD_NS, PERIOD_TOLERANCE_NS) ||
           is_near(period_ns, IRR_PINBALL_REPLY_PERIOD_NS, PERIOD_TOLERANCE_NS);
}

static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    (void)profile;
    for (size_t i = 1; i < count && i < CALL_EDGES; i++) {
        if (!fits(edges, i)) {
            return IRR_MATCH_NO;
        }
    }
    if (count < CALL_EDGES) {
        return until_ns - edges[0].time_ns < QUIET_NS ? IRR_MATCH_MAYBE : IRR_MATCH_NO;
    }
    int64_t quiet_until_ns = edges[CALL_EDGES - 1].time_ns + QUIET_NS;
    for (size_t i = CALL_EDGES; i < count && edges[i].time_ns < quiet_until_ns; i++) {
        if (edges[i].side == edges[0].side) {
            return IRR_MATCH_NO;
        }
    }
    return until_ns < quiet_until_ns ? IRR_MATCH_MAYBE : IRR_MATCH_YES;
}

const irr_decoder_class_t irr_pinball_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
