/* Light is cut into bursts at its gaps. The start of each burst waits in a queue until the
 * protocols have said whose it is, and the burst then goes to that protocol's decoder. */
#include "proto/protocols/decoder.h"

#include "proto/protocols/frame_decoder.h"
#include "proto/protocols/remote.h"

#include <stdlib.h>
#include <string.h>

/* Darkness on all sides after which another protocol may begin. */
#define GAP_NS IRR_MS
/* The same within an unknown signal. It is longer than the spaces of remote controls' bits, so
 * that the protocols are not asked, and tempted, at every other pulse. */
#define UNKNOWN_GAP_NS (2 * IRR_MS)
/* So many brief pulses of noise may come just before a protocol's first. */
#define MAX_STRAY_PULSES 3
#define MAX_STRAY_NS (200 * IRR_US)
/* For so long after a good unit, light that nobody claims is taken for a part of the same
 * exchange, perhaps a damaged one. Games pause for up to 250 ms in the middle of one. */
#define TRUST_NS (300 * IRR_MS)
/* A pulse so many times longer than those that a protocol began with is none of its own. */
#define FOREIGN_RATIO 4
#define FOREIGN_MARGIN_NS (100 * IRR_US)
/* Longer than any protocol waits. */
#define FOR_EVER_NS (3600 * IRR_SECOND)

/* A protocol's decoder at work. */
typedef struct {
    const irr_protocol_t *protocol; /* NULL while it is unused */
    void *state;
} slot_t;

struct irr_decoder {
    const irr_profile_t *profile;
    irr_unit_sink_t sink;
    const irr_protocol_t *recognised;
    size_t catch_all; /* the index of the last protocol, which takes any light */
    irr_frame_decoder_t cable;
    /* Noise has a slot of its own, so that a protocol keeps its state across it. */
    slot_t known, unknown;
    size_t known_state_bytes;
    void *trial_state; /* NULL unless the signal has a carrier, and so may be a remote control's */

    struct search {
        slot_t *target;      /* gets the current burst; NULL while its start is being judged */
        uint32_t ruled_out;  /* bit n: protocol n has said no to this start */
        unsigned strays;     /* that `unknown` has begun with; past the limit it is a signal */
        int64_t trusted_ns;  /* until when `known` gets what nobody claims */
        int64_t foreign_ns;  /* but for a burst that starts with a pulse longer than this */
        int64_t until_ns;    /* no edge comes before this */
        int64_t routed_ns;   /* the last edge that left the queue */
        uint8_t lit, routed; /* the sides that are lit at the queue's end, and at its start */
        bool is_remote;      /* the current burst only seemed to be a game's */
        bool has_game_data;  /* some has been decoded, so the signal is no remote control's */
        size_t head, tail;
    } search;
    irrelay_edge_t queue[IRR_MATCH_MAX_EDGES];
    max_align_t states[];
};

static void deliver(void *user, const irr_unit_t *unit)
{
    irr_decoder_t *decoder = user;
    irr_deliver_unit(&decoder->sink, unit);
}

static void deliver_known(void *user, const irr_unit_t *unit)
{
    irr_decoder_t *decoder = user;
    if (!unit->error) {
        decoder->search.trusted_ns = irr_max(decoder->search.trusted_ns, unit->end_ns + TRUST_NS);
        decoder->search.has_game_data |= unit->size > 0;
    }
    deliver(decoder, unit);
}

static void deliver_framed(void *user, const irr_unit_t *unit)
{
    irr_decoder_t *decoder = user;
    decoder->recognised = decoder->cable.protocol;
    deliver(decoder, unit);
}

/* ---- Slots ---- */

static void start(irr_decoder_t *decoder, slot_t *slot, const irr_protocol_t *protocol,
                  void (*take_unit)(void *user, const irr_unit_t *unit))
{
    slot->protocol = protocol;
    memset(slot->state, 0, protocol->decoder->state_size);
    protocol->decoder->init(slot->state, decoder->profile, (irr_unit_sink_t){take_unit, decoder});
}

static void advance(const slot_t *slot, int64_t until_ns)
{
    if (slot->protocol) {
        slot->protocol->decoder->advance(slot->state, until_ns);
    }
}

static void stop(slot_t *slot, int64_t now_ns)
{
    advance(slot, now_ns + FOR_EVER_NS);
    slot->protocol = NULL;
}

static int64_t open_since(const slot_t *slot)
{
    return slot->protocol ? slot->protocol->decoder->open_since(slot->state) : IRR_NEVER;
}

/* ---- Judging the start of a burst ---- */

static irr_match_t ask(irr_decoder_t *decoder, size_t index, bool last_chance)
{
    struct search *search = &decoder->search;
    const irr_decoder_class_t *class = irr_protocols[index]->decoder;
    if (!class || !class->match || search->ruled_out >> index & 1) {
        return IRR_MATCH_NO;
    }
    irr_match_t match = class->match(decoder->queue + search->head, search->tail - search->head,
                                     search->until_ns, decoder->profile);
    if (match == IRR_MATCH_YES && decoder->trial_state && !search->has_game_data) {
        const irrelay_edge_t *first = decoder->queue + search->head;
        const irr_matched_light_t light = {
            first, search->tail - search->head, search->until_ns, last_chance,
            decoder->unknown.protocol && first->time_ns - search->routed_ns < IRR_REMOTE_GAP_NS};
        match = irr_confirm_no_remote(&light, class, decoder->trial_state, decoder->profile);
        search->is_remote |= match == IRR_MATCH_NO;
    }
    if (match == IRR_MATCH_NO || (match == IRR_MATCH_MAYBE && last_chance)) {
        search->ruled_out |= UINT32_C(1) << index;
        return IRR_MATCH_NO;
    }
    return match;
}

/* How long the first pulse in the queue is, or has been so far. */
static int64_t first_pulse_ns(const irr_decoder_t *decoder, bool *ended)
{
    const struct search *search = &decoder->search;
    const irrelay_edge_t *rise = &decoder->queue[search->head];
    for (const irrelay_edge_t *edge = rise + 1; edge < decoder->queue + search->tail; edge++) {
        if (edge->side == rise->side) {
            *ended = true;
            return edge->time_ns - rise->time_ns;
        }
    }
    *ended = false;
    return search->until_ns - rise->time_ns;
}

static slot_t *give_to(irr_decoder_t *decoder, const irr_protocol_t *protocol)
{
    struct search *search = &decoder->search;
    int64_t start_ns = decoder->queue[search->head].time_ns;
    if (protocol != decoder->known.protocol) {
        stop(&decoder->known, start_ns);
        start(decoder, &decoder->known, protocol, deliver_known);
        search->foreign_ns = 0;
    }
    bool ended;
    int64_t pulse_ns = irr_min(first_pulse_ns(decoder, &ended), IRR_SECOND);
    search->foreign_ns = irr_max(search->foreign_ns, FOREIGN_RATIO * pulse_ns + FOREIGN_MARGIN_NS);
    search->trusted_ns = start_ns + TRUST_NS;
    decoder->recognised = protocol;
    return &decoder->known;
}

static slot_t *give_to_nobody(irr_decoder_t *decoder)
{
    if (!decoder->unknown.protocol) {
        start(decoder, &decoder->unknown, irr_protocols[decoder->catch_all], deliver);
    }
    if (!decoder->recognised) {
        decoder->recognised = decoder->unknown.protocol;
    }
    bool ended;
    unsigned *strays = &decoder->search.strays;
    bool is_stray = *strays < MAX_STRAY_PULSES && first_pulse_ns(decoder, &ended) <= MAX_STRAY_NS;
    *strays = is_stray ? *strays + 1 : MAX_STRAY_PULSES + 1;
    return &decoder->unknown;
}

/* Whether the burst goes on with the exchange before it, if no other protocol claims it. */
static irr_match_t continues(const irr_decoder_t *decoder, bool last_chance)
{
    const struct search *search = &decoder->search;
    if (!decoder->known.protocol || decoder->queue[search->head].time_ns >= search->trusted_ns ||
        open_since(&decoder->unknown) != IRR_NEVER) {
        return IRR_MATCH_NO;
    }
    bool ended;
    if (first_pulse_ns(decoder, &ended) > search->foreign_ns) {
        return IRR_MATCH_NO;
    }
    return ended || last_chance ? IRR_MATCH_YES : IRR_MATCH_MAYBE;
}

/* Who gets the burst at the head of the queue, or NULL if it is too early to say. */
static slot_t *judge(irr_decoder_t *decoder, bool last_chance)
{
    irr_match_t current = IRR_MATCH_NO, other = IRR_MATCH_NO;
    const irr_protocol_t *claimant = NULL;
    for (size_t i = 0; i < decoder->catch_all && decoder->known.protocol; i++) {
        if (irr_protocols[i] == decoder->known.protocol) {
            current = ask(decoder, i, last_chance);
        }
    }
    if (current == IRR_MATCH_YES) {
        return give_to(decoder, decoder->known.protocol);
    }
    for (size_t i = 0; i < decoder->catch_all && other == IRR_MATCH_NO; i++) {
        claimant = irr_protocols[i];
        other = claimant == decoder->known.protocol ? IRR_MATCH_NO : ask(decoder, i, last_chance);
    }
    if (other != IRR_MATCH_NO) {
        bool settled = other == IRR_MATCH_YES && current == IRR_MATCH_NO;
        return settled ? give_to(decoder, claimant) : NULL;
    }
    irr_match_t continuing = continues(decoder, last_chance);
    if (continuing == IRR_MATCH_YES) {
        return &decoder->known;
    }
    bool settled = continuing == IRR_MATCH_NO && current == IRR_MATCH_NO;
    return settled ? give_to_nobody(decoder) : NULL;
}

/* ---- Routing ---- */

/* The darkness after which the target may change. */
static int64_t gap_needed(const irr_decoder_t *decoder)
{
    if (decoder->search.target != &decoder->unknown) {
        return GAP_NS;
    }
    if (decoder->search.is_remote) {
        return IRR_REMOTE_GAP_NS;
    }
    return decoder->search.strays <= MAX_STRAY_PULSES ? 0 : UNKNOWN_GAP_NS;
}

/* Passes edges to the target, up to the next pulse at which something else could begin. */
static void pass_on(irr_decoder_t *decoder)
{
    struct search *search = &decoder->search;
    int64_t gap_ns = gap_needed(decoder);
    const irrelay_edge_t *first = decoder->queue + search->head, *edge = first;
    const irrelay_edge_t *end = decoder->queue + search->tail;
    unsigned lit = search->routed;
    int64_t last_ns;
    do {
        lit ^= 1U << edge->side;
        last_ns = edge->time_ns;
        edge++;
    } while (edge < end && (edge->time_ns - last_ns < gap_ns || lit));
    search->routed = (uint8_t)lit;
    search->routed_ns = last_ns;
    search->head += (size_t)(edge - first);
    search->target->protocol->decoder->edges(search->target->state, first, (size_t)(edge - first));
}

/* Drops the target if the edge at the head of the queue may begin something else. */
static void reconsider(irr_decoder_t *decoder)
{
    struct search *search = &decoder->search;
    int64_t now_ns = decoder->queue[search->head].time_ns;
    if (search->routed || now_ns - search->routed_ns < gap_needed(decoder)) {
        return;
    }
    advance(&decoder->known, now_ns);
    advance(&decoder->unknown, now_ns);
    if (search->target == &decoder->unknown || open_since(&decoder->known) == IRR_NEVER) {
        search->target = NULL;
        search->ruled_out = 0;
        search->is_remote = false;
        search->strays = open_since(&decoder->unknown) == IRR_NEVER ? 0 : search->strays;
    }
}

static void drain(irr_decoder_t *decoder, bool ending)
{
    struct search *search = &decoder->search;
    while (search->head < search->tail) {
        if (search->target) {
            reconsider(decoder);
        }
        if (!search->target) {
            bool full = search->tail - search->head == IRR_COUNT(decoder->queue);
            search->target = judge(decoder, ending || full);
            if (!search->target) {
                break;
            }
            if (search->target == &decoder->known) {
                stop(&decoder->unknown, search->routed_ns);
            }
        }
        pass_on(decoder);
    }
    search->tail -= search->head;
    memmove(decoder->queue, decoder->queue + search->head, search->tail * sizeof *decoder->queue);
    search->head = 0;
}

/* ---- The interface ---- */

static size_t in_cells(size_t size)
{
    return (size + sizeof(max_align_t) - 1) / sizeof(max_align_t);
}

irr_decoder_t *irr_decoder_new(const irr_profile_t *profile, irr_unit_sink_t sink)
{
    const irr_protocol_t *const *protocol = irr_protocols;
    size_t known_cells = 0;
    for (; protocol[1]; protocol++) {
        const irr_decoder_class_t *class = (*protocol)->decoder;
        if (class && class->edges && in_cells(class->state_size) > known_cells) {
            known_cells = in_cells(class->state_size);
        }
    }
    size_t unknown_cells = in_cells((*protocol)->decoder->state_size);
    size_t framed_cells = in_cells(irr_frame_decoder_state_size(irr_protocols));
    size_t cells = unknown_cells + framed_cells + known_cells;

    /* Not calloc: the queue and the states stay untouched until a signal needs them. */
    irr_decoder_t *decoder = malloc(sizeof *decoder + cells * sizeof(max_align_t));
    if (!decoder) {
        return NULL;
    }
    memset(decoder, 0, offsetof(irr_decoder_t, queue));
    decoder->profile = profile;
    decoder->sink = sink;
    decoder->catch_all = (size_t)(protocol - irr_protocols);
    decoder->unknown.state = decoder->states;
    irr_frame_decoder_init(&decoder->cable, irr_protocols, profile,
                           (irr_unit_sink_t){deliver_framed, decoder},
                           decoder->states + unknown_cells);
    decoder->known.state = decoder->states + unknown_cells + framed_cells;
    decoder->known_state_bytes = known_cells * sizeof(max_align_t);
    return decoder;
}

bool irr_decoder_set_carrier(irr_decoder_t *decoder, int32_t carrier_hz)
{
    if (carrier_hz > 0 && !decoder->trial_state) {
        decoder->trial_state = malloc(decoder->known_state_bytes);
    }
    return carrier_hz == 0 || decoder->trial_state;
}

void irr_decoder_free(irr_decoder_t *decoder)
{
    if (decoder) {
        free(decoder->trial_state);
    }
    free(decoder);
}

void irr_decoder_edges(irr_decoder_t *decoder, const irrelay_edge_t *edges, size_t count)
{
    struct search *search = &decoder->search;
    for (size_t i = 0; i < count;) {
        size_t tail = search->tail;
        unsigned lit = search->lit;
        int64_t now_ns = search->until_ns;
        for (; i < count && tail < IRR_COUNT(decoder->queue); i++) {
            irrelay_edge_t edge = edges[i];
            if (edge.side < IRRELAY_MAX_SEATS && edge.on != (lit >> edge.side & 1)) {
                lit ^= 1U << edge.side;
                edge.time_ns = now_ns = irr_max(now_ns, edge.time_ns);
                decoder->queue[tail++] = edge;
            }
        }
        search->tail = tail;
        search->lit = (uint8_t)lit;
        search->until_ns = now_ns;
        drain(decoder, false);
    }
}

void irr_decoder_frames(irr_decoder_t *decoder, const irrelay_frame_t *frames, size_t count)
{
    irr_frame_decoder_frames(&decoder->cable, frames, count);
}

void irr_decoder_advance(irr_decoder_t *decoder, int64_t until_ns)
{
    struct search *search = &decoder->search;
    until_ns = irr_min(until_ns, IRR_MAX_TIME_NS + FOR_EVER_NS);
    search->until_ns = irr_max(search->until_ns, until_ns);
    drain(decoder, false);
    if (search->tail == 0) {
        advance(&decoder->known, search->until_ns);
        advance(&decoder->unknown, search->until_ns);
    }
    irr_frame_decoder_advance(&decoder->cable, until_ns);
}

void irr_decoder_finish(irr_decoder_t *decoder)
{
    struct search *search = &decoder->search;
    for (uint8_t side = 0; side < IRRELAY_MAX_SEATS; side++) {
        irr_decoder_edges(decoder, &(irrelay_edge_t){search->until_ns, side, false}, 1);
    }
    int64_t end_ns = search->until_ns;
    search->until_ns += FOR_EVER_NS;
    drain(decoder, true);
    stop(&decoder->known, end_ns);
    stop(&decoder->unknown, end_ns);
    irr_frame_decoder_finish(&decoder->cable);
    *search = (struct search){0};
}

int64_t irr_decoder_open_since(const irr_decoder_t *decoder)
{
    int64_t since_ns = decoder->search.tail > 0 ? decoder->queue[0].time_ns : IRR_NEVER;
    since_ns = irr_min(since_ns, open_since(&decoder->known));
    since_ns = irr_min(since_ns, open_since(&decoder->unknown));
    return irr_min(since_ns, irr_frame_decoder_open_since(&decoder->cable));
}

const irr_protocol_t *irr_decoder_protocol(const irr_decoder_t *decoder)
{
    return decoder->recognised;
}
