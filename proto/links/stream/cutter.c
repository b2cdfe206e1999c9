#include "proto/links/stream/cutter.h"

#include <stdlib.h>

/* Leaves room to turn every side off at a forced cut. */
#define MAX_HELD_EDGES (IRR_MAX_SPAN_EDGES - IRRELAY_MAX_SEATS)

struct irr_cutter {
    irr_decoder_t *decoder;
    irr_piece_sink_t *sink;
    void *user;
    int64_t until_ns;

    irrelay_edge_t *edges;
    size_t edge_count, edge_capacity;
    size_t decoded;   /* how many of the edges the decoder has had */
    unsigned lit;     /* a bit for each side that is on after the last edge */
    int64_t uncut_ns; /* a unit begins here, but too close to the one before to cut */

    irrelay_frame_t *frames;
    size_t frame_count, frame_capacity;
};

static void ignore_unit(void *user, const irr_unit_t *unit)
{
    (void)user;
    (void)unit;
}

irr_cutter_t *irr_cutter_new(const irr_profile_t *profile, irr_piece_sink_t *sink, void *user)
{
    irr_cutter_t *cutter = calloc(1, sizeof *cutter);
    irr_decoder_t *decoder = irr_decoder_new(profile, (irr_unit_sink_t){ignore_unit, NULL});
    if (!cutter || !decoder) {
        free(cutter);
        irr_decoder_free(decoder);
        return NULL;
    }
    *cutter = (irr_cutter_t){.decoder = decoder, .sink = sink, .user = user};
    return cutter;
}

void irr_cutter_free(irr_cutter_t *cutter)
{
    if (cutter) {
        irr_decoder_free(cutter->decoder);
        free(cutter->edges);
        free(cutter->frames);
        free(cutter);
    }
}

const irr_protocol_t *irr_cutter_protocol(const irr_cutter_t *cutter)
{
    return irr_decoder_protocol(cutter->decoder);
}

/* Returns `items` with room for `count`, though never for more than `most`; or NULL. */
static void *grow(void *items, size_t *capacity, size_t count, size_t most, size_t item_size)
{
    if (count <= *capacity || *capacity == most) {
        return items;
    }
    size_t wanted = 2 * count < most ? 2 * count : most;
    void *grown = realloc(items, wanted * item_size);
    if (grown) {
        *capacity = wanted;
    }
    return grown;
}

static void decode_edges(irr_cutter_t *cutter, int64_t until_ns)
{
    irr_decoder_edges(cutter->decoder, cutter->edges + cutter->decoded,
                      cutter->edge_count - cutter->decoded);
    cutter->decoded = cutter->edge_count;
    irr_decoder_advance(cutter->decoder, until_ns);
}

static void release_edges(irr_cutter_t *cutter, size_t count, bool forced)
{
    irr_span_t piece = {
        .edges = cutter->edges, .count = count, .until_ns = cutter->edges[count - 1].time_ns};
    cutter->sink(cutter->user, &piece, forced);
    cutter->decoded = cutter->edge_count -= count;
    memmove(cutter->edges, cutter->edges + count, cutter->edge_count * sizeof *cutter->edges);
}

static bool is_dark_after(const irrelay_edge_t *edges, size_t count)
{
    unsigned lit = 0;
    for (size_t i = 0; i < count; i++) {
        lit ^= 1u << edges[i].side;
    }
    return !lit;
}

/* Passes on what comes before the open unit, if it is followed by `min_gap_ns` of darkness. */
static void release_whole_edges(irr_cutter_t *cutter, int64_t until_ns, int64_t min_gap_ns)
{
    decode_edges(cutter, until_ns);
    int64_t open_ns = irr_decoder_open_since(cutter->decoder);
    const irrelay_edge_t *edges = cutter->edges;
    size_t count = cutter->edge_count;
    if (count == 0 || open_ns <= edges[0].time_ns || (open_ns == cutter->uncut_ns && min_gap_ns)) {
        return;
    }
    while (edges[count - 1].time_ns >= open_ns) {
        count--;
    }
    bool is_all = count == cutter->edge_count;
    int64_t gap_ns = (is_all ? until_ns : edges[count].time_ns) - edges[count - 1].time_ns;
    if (gap_ns >= min_gap_ns && (is_all ? !cutter->lit : is_dark_after(edges, count))) {
        release_edges(cutter, count, false);
    } else if (!is_all) {
        cutter->uncut_ns = open_ns;
    }
}

static void add_edges_for_lit(irr_cutter_t *cutter, int64_t time_ns, bool on)
{
    for (uint8_t side = 0; side < IRRELAY_MAX_SEATS; side++) {
        if (cutter->lit & 1u << side) {
            cutter->edges[cutter->edge_count++] = (irrelay_edge_t){time_ns, side, on};
        }
    }
}

static bool is_over_bound(const irr_cutter_t *cutter, int64_t time_ns)
{
    return cutter->edge_count >= MAX_HELD_EDGES ||
           (cutter->edge_count && time_ns - cutter->edges[0].time_ns > IRR_MAX_PIECE_NS);
}

/* Brings the held signal within its bounds as of `time_ns`. A side that is lit across a forced
 * cut goes off at the end of one piece and on at the start of the next. */
static void enforce_bound(irr_cutter_t *cutter, int64_t time_ns)
{
    release_whole_edges(cutter, time_ns, 0);
    if (!is_over_bound(cutter, time_ns)) {
        return;
    }
    int64_t cut_ns = irr_min(time_ns, cutter->edges[0].time_ns + IRR_MAX_PIECE_NS);
    add_edges_for_lit(cutter, cut_ns, false);
    release_edges(cutter, cutter->edge_count, true);
    add_edges_for_lit(cutter, irr_max(cut_ns, time_ns - IRR_MAX_PIECE_NS), true);
    cutter->decoded = cutter->edge_count;
}

static void hold_edge(irr_cutter_t *cutter, irrelay_edge_t edge)
{
    if ((cutter->lit >> edge.side & 1) == edge.on) {
        return;
    }
    if (!cutter->lit && cutter->edge_count &&
        edge.time_ns - cutter->edges[cutter->edge_count - 1].time_ns >= IRR_MIN_CUT_GAP_NS) {
        release_whole_edges(cutter, edge.time_ns, IRR_MIN_CUT_GAP_NS);
    }
    if (is_over_bound(cutter, edge.time_ns)) {
        enforce_bound(cutter, edge.time_ns);
    }
    cutter->edges[cutter->edge_count++] = edge;
    cutter->lit ^= 1u << edge.side;
}

/* Holds edges for as long as hold_edge() would do no more than that, and returns how many. Nearly
 * all edges are of this kind. */
static size_t hold_plain_edges(irr_cutter_t *cutter, const irrelay_edge_t *edges, size_t count)
{
    if (cutter->edge_count == 0 || cutter->edge_count + count >= MAX_HELD_EDGES ||
        is_over_bound(cutter, edges[count - 1].time_ns)) {
        return 0;
    }
    int64_t last_ns = cutter->edges[cutter->edge_count - 1].time_ns;
    unsigned lit = cutter->lit;
    const irrelay_edge_t *edge = edges;
    for (; edge < edges + count && (lit >> edge->side & 1) != edge->on &&
           edge->time_ns - last_ns < IRR_MIN_CUT_GAP_NS;
         edge++) {
        lit ^= 1u << edge->side;
        last_ns = edge->time_ns;
    }
    size_t held = (size_t)(edge - edges);
    memcpy(cutter->edges + cutter->edge_count, edges, held * sizeof *edges);
    cutter->edge_count += held;
    cutter->lit = lit;
    return held;
}

static bool hold_edges(irr_cutter_t *cutter, const irr_span_t *span)
{
    size_t needed = cutter->edge_count + span->count + 2 * (size_t)IRRELAY_MAX_SEATS;
    irrelay_edge_t *edges =
        grow(cutter->edges, &cutter->edge_capacity, needed, IRR_MAX_SPAN_EDGES, sizeof *edges);
    if (!edges) {
        return false;
    }
    cutter->edges = edges;
    for (size_t i = 0; i < span->count; i++) {
        i += hold_plain_edges(cutter, span->edges + i, span->count - i);
        if (i < span->count) {
            hold_edge(cutter, span->edges[i]);
        }
    }
    return true;
}

static void release_frames(irr_cutter_t *cutter, int64_t before_ns, bool forced)
{
    size_t count = 0;
    while (count < cutter->frame_count && cutter->frames[count].time_ns < before_ns) {
        count++;
    }
    if (count == 0) {
        return;
    }
    irr_span_t piece = {
        .frames = cutter->frames, .count = count, .until_ns = cutter->frames[count - 1].time_ns};
    cutter->sink(cutter->user, &piece, forced);
    cutter->frame_count -= count;
    memmove(cutter->frames, cutter->frames + count, cutter->frame_count * sizeof *cutter->frames);
}

static void release_whole_frames(irr_cutter_t *cutter, int64_t time_ns)
{
    release_frames(cutter, irr_decoder_open_since(cutter->decoder), false);
    if (cutter->frame_count == IRR_MAX_SPAN_FRAMES ||
        (cutter->frame_count && time_ns - cutter->frames[0].time_ns > IRR_MAX_PIECE_NS)) {
        release_frames(cutter, IRR_NEVER, true);
    }
}

static bool hold_frames(irr_cutter_t *cutter, const irr_span_t *span)
{
    irrelay_frame_t *frames =
        grow(cutter->frames, &cutter->frame_capacity, cutter->frame_count + span->count + 1,
             IRR_MAX_SPAN_FRAMES, sizeof *frames);
    if (!frames) {
        return false;
    }
    cutter->frames = frames;
    /* Edges that came earlier reach the decoder first, so that its time never goes back. */
    if (cutter->edge_count) {
        decode_edges(cutter, cutter->until_ns);
    }
    for (size_t i = 0; i < span->count; i++) {
        release_whole_frames(cutter, span->frames[i].time_ns);
        frames[cutter->frame_count++] = span->frames[i];
        irr_decoder_frames(cutter->decoder, &span->frames[i], 1);
    }
    return true;
}

bool irr_cutter_feed(irr_cutter_t *cutter, const irr_span_t *span)
{
    if (!(span->edges ? hold_edges(cutter, span) : hold_frames(cutter, span))) {
        return false;
    }
    cutter->until_ns = span->until_ns;
    if (cutter->edge_count) {
        release_whole_edges(cutter, span->until_ns, IRR_MIN_CUT_GAP_NS);
    } else {
        irr_decoder_advance(cutter->decoder, span->until_ns);
    }
    if (is_over_bound(cutter, span->until_ns)) {
        enforce_bound(cutter, span->until_ns);
    }
    if (cutter->frame_count) {
        release_whole_frames(cutter, span->until_ns);
    }
    return true;
}

void irr_cutter_finish(irr_cutter_t *cutter)
{
    if (cutter->edge_count) {
        add_edges_for_lit(cutter, cutter->until_ns, false);
        release_edges(cutter, cutter->edge_count, true);
    }
    cutter->lit = 0;
    release_frames(cutter, IRR_NEVER, true);
    irr_decoder_finish(cutter->decoder);
}
