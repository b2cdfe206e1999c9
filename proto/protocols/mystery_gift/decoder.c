#include "proto/protocols/mystery_gift/decoder.h"

#include "proto/protocols/mystery_gift/meaning.h"
#include "proto/protocols/mystery_gift/reader.h"

#include <string.h>

/* The slowest hello and the header after it take less than this. */
#define MAX_MATCH_NS (130 * IRR_MS)
/* With one side alone, a slow reply is followed by a status after the console's short block. */
#define MAX_MATCH_DARK_NS (35 * IRR_MS)

typedef struct {
    irr_unit_sink_t sink;
    int64_t check_ns;  /* no reader's deadline is before this */
    int caller;        /* the side whose hello is unanswered, or IRRELAY_NO_SEAT */
    int64_t called_ns; /* when that ended */
    int asker;         /* the side whose question is unanswered, or IRRELAY_NO_SEAT */
    irr_gift_reader_t readers[IRRELAY_MAX_SEATS];
} decoder_t;

/* Spain's region is the same byte as the question, so only the question before it tells. */
static bool is_answer(decoder_t *decoder, const irr_unit_t *unit)
{
    if (unit->kind != irr_gift_kind_block || (unit->size == 0 && !unit->error)) {
        return false;
    }
    bool is_byte = unit->size == 1 && !unit->error;
    bool answers = is_byte && decoder->asker != IRRELAY_NO_SEAT && decoder->asker != unit->side;
    bool asks = is_byte && !answers && irr_gift_layout_of_question(unit->data[0]);
    decoder->asker = asks ? unit->side : IRRELAY_NO_SEAT;
    return answers;
}

/* A reply looks like any hello; only the other side's call before it tells. */
static void pass_on(void *user, const irr_unit_t *unit)
{
    decoder_t *decoder = user;
    bool hello = unit->kind == irr_gift_kind_hello && !unit->error;
    int64_t pause_ns = unit->start_ns - decoder->called_ns;
    bool reply = hello && decoder->caller != IRRELAY_NO_SEAT && decoder->caller != unit->side &&
                 pause_ns > 0 && pause_ns < IRR_GIFT_MAX_WAIT_NS;
    decoder->caller = hello && !reply ? unit->side : IRRELAY_NO_SEAT;
    decoder->called_ns = unit->end_ns;

    irr_unit_t named = *unit;
    if (reply) {
        named.kind = "reply";
        named.describe = irr_gift_describe_reply;
    } else if (is_answer(decoder, unit)) {
        named.describe = irr_gift_describe_answer;
    }
    irr_deliver_unit(&decoder->sink, &named);
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    decoder_t *decoder = state;
    decoder->sink = sink;
    decoder->check_ns = IRR_NEVER;
    decoder->caller = decoder->asker = IRRELAY_NO_SEAT;
    decoder->called_ns = 0;
    for (uint8_t side = 0; side < IRRELAY_MAX_SEATS; side++) {
        irr_gift_reader_init(&decoder->readers[side], side, (irr_unit_sink_t){pass_on, decoder});
    }
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    while (decoder->check_ns < until_ns) {
        irr_gift_reader_t *first = &decoder->readers[0];
        for (int side = 1; side < IRRELAY_MAX_SEATS; side++) {
            if (decoder->readers[side].deadline_ns < first->deadline_ns) {
                first = &decoder->readers[side];
            }
        }
        decoder->check_ns = first->deadline_ns;
        if (first->deadline_ns < until_ns) {
            irr_gift_reader_expire(first);
        }
    }
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        irr_gift_reader_t *reader = &decoder->readers[edge->side];
        advance(decoder, edge->time_ns);
        irr_gift_reader_edge(reader, edge->time_ns, edge->on);
        decoder->check_ns = irr_min(decoder->check_ns, reader->deadline_ns);
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int side = 0; side < IRRELAY_MAX_SEATS; side++) {
        since_ns = irr_min(since_ns, irr_gift_reader_open_since(&decoder->readers[side]));
    }
    return since_ns;
}

/* To match, a reader decodes the edges, and its first units decide. */
typedef struct {
    decoder_t decoder;
    irr_match_t verdict;
    int64_t rises_ns[IRRELAY_MAX_SEATS]; /* each side's latest */
    int64_t start_ns; /* where the next unit must begin; IRR_NEVER for anywhere */
} trial_t;

/* Two pulses far apart could be anything, so a slow hello needs a frame after it. */
static void judge(void *user, const irr_unit_t *unit)
{
    trial_t *trial = user;
    bool status = unit->kind == irr_gift_kind_status;
    if (trial->verdict != IRR_MATCH_MAYBE) {
        return;
    }
    int64_t dark_ns = trial->rises_ns[unit->side] - unit->end_ns;
    bool runs_on = dark_ns > 0 && dark_ns < IRR_GIFT_QUIET_NS;
    if (unit->start_ns > trial->start_ns || (unit->error && !status) || runs_on) {
        trial->verdict = IRR_MATCH_NO;
    } else if (status || irr_gift_is_ordinary_hello(&trial->decoder.readers[unit->side], unit)) {
        trial->verdict = IRR_MATCH_YES;
    }
    trial->start_ns = IRR_NEVER;
}

static void judge_unfinished(trial_t *trial, int side)
{
    irr_gift_reading_t phase = trial->decoder.readers[side].phase;
    if (trial->verdict != IRR_MATCH_MAYBE) {
        return;
    }
    if (phase == IRR_GIFT_SKIPPING ||
        (trial->start_ns != IRR_NEVER && open_since(&trial->decoder) > trial->start_ns)) {
        trial->verdict = IRR_MATCH_NO;
    } else if (phase == IRR_GIFT_DATA) {
        trial->verdict = IRR_MATCH_YES;
    }
}

static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    trial_t trial; /* clearing it first would cost as much as most trials do */
    init(&trial.decoder, profile, (irr_unit_sink_t){judge, &trial});
    trial.verdict = IRR_MATCH_MAYBE;
    trial.start_ns = edges[0].time_ns;
    memset(trial.rises_ns, 0, sizeof trial.rises_ns);
    for (size_t i = 0; i < count && trial.verdict == IRR_MATCH_MAYBE; i++) {
        if (edges[i].on) {
            trial.rises_ns[edges[i].side] = edges[i].time_ns;
        }
        take_edges(&trial.decoder, &edges[i], 1);
        judge_unfinished(&trial, edges[i].side);
    }
    advance(&trial.decoder, until_ns);
    judge_unfinished(&trial, edges[0].side);
    bool too_long = until_ns - edges[0].time_ns > MAX_MATCH_NS ||
                    until_ns - edges[count - 1].time_ns > MAX_MATCH_DARK_NS;
    return trial.verdict == IRR_MATCH_MAYBE && too_long ? IRR_MATCH_NO : trial.verdict;
}

const irr_decoder_class_t irr_gift_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
