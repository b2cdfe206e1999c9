/* Every decoder in the table of protocols by itself, the detector, and the stream link's cutter. */
#include "proto/links/stream/cutter.h"
#include "tests/protocols/decoder/specimens.h"
#include "tests/fuzz/script.h"
#include "tests/protocols/pokemon_gba/model.h"

#include <stdlib.h>

#define SEED_BYTES 3000

enum {
    ONE_DECODER,
    DETECTOR,
    CUTTER,
    MODES
};

static void run_decoder(const irr_decoder_class_t *class, script_t *script)
{
    void *state = calloc(1, class->state_size);
    class->init(state, NULL, (irr_unit_sink_t){fuzz_unit, NULL});
    while (script_next(script, IRR_MAX_TIME_NS)) {
        if (script->kind < SCRIPT_WAIT && class->edges) {
            class->edges(state, &script->edge, 1);
        } else if (script->kind == SCRIPT_FRAME && class->frames) {
            class->frames(state, &script->frame, 1);
        } else {
            class->advance(state, script->now_ns);
        }
        int64_t open_ns = class->open_since(state);
        require(open_ns <= script->now_ns || open_ns == IRR_NEVER);
    }
    class->advance(state, script->now_ns + 3600 * IRR_SECOND);
    free(state);
}

static void run_detector(script_t *script)
{
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){fuzz_unit, NULL});
    while (script_next(script, IRR_MAX_TIME_NS)) {
        if (script->kind < SCRIPT_WAIT) {
            irr_decoder_edges(decoder, &script->edge, 1);
        } else if (script->kind == SCRIPT_FRAME) {
            irr_decoder_frames(decoder, &script->frame, 1);
        } else if (script->kind == SCRIPT_OTHER) {
            irr_decoder_finish(decoder);
        } else {
            irr_decoder_advance(decoder, script->now_ns);
        }
    }
    irr_decoder_finish(decoder);
    require(irr_decoder_open_since(decoder) == IRR_NEVER);
    irr_decoder_free(decoder);
}

typedef struct {
    size_t edges, frames;
    int64_t last_edge_ns;
    bool was_forced;
} tally_t;

static void on_piece(void *user, const irr_span_t *piece, bool forced)
{
    tally_t *out = user;
    require(piece->count > 0);
    out->was_forced |= forced;
    out->frames += piece->frames ? piece->count : 0;
    unsigned lit = 0;
    for (size_t i = 0; piece->edges && i < piece->count; i++, out->edges++) {
        const irrelay_edge_t *edge = &piece->edges[i];
        require(edge->time_ns >= out->last_edge_ns && edge->on != (lit >> edge->side & 1));
        out->last_edge_ns = edge->time_ns;
        lit ^= 1u << edge->side;
    }
    require(!lit);
}

/* Nothing is lost, and only a forced cut adds anything. */
static void run_cutter(script_t *script)
{
    tally_t in = {0}, out = {0};
    irr_cutter_t *cutter = irr_cutter_new(NULL, on_piece, &out);
    while (script_next(script, IRR_MAX_TIME_NS)) {
        irr_span_t span = {&script->edge, NULL, script->kind < SCRIPT_WAIT, script->now_ns};
        in.edges += span.count;
        if (script->kind == SCRIPT_FRAME) {
            span = (irr_span_t){NULL, &script->frame, 1, script->now_ns};
            in.frames++;
        }
        require(irr_cutter_feed(cutter, &span));
    }
    irr_cutter_finish(cutter);
    irr_cutter_free(cutter);
    require(out.frames == in.frames);
    require(out.was_forced ? out.edges >= in.edges : out.edges == in.edges);
}

void fuzz_one(irr_reader_t input)
{
    int mode = irr_read_u8(&input) % MODES;
    const irr_protocol_t *protocol = fuzz_protocol(&input);
    script_t script = {input};
    if (mode == DETECTOR) {
        run_detector(&script);
    } else if (mode == CUTTER) {
        run_cutter(&script);
    } else if (protocol->decoder) {
        run_decoder(protocol->decoder, &script);
    }
}

static void add_seed(int mode, size_t protocol, const irr_capture_t *signal)
{
    irr_writer_t *seed = seed_begin();
    irr_write_u8(seed, (uint8_t)mode);
    irr_write_u8(seed, (uint8_t)protocol);
    script_put_signal(seed, signal, mode == ONE_DECODER ? FUZZ_MAX_SEED_BYTES - 32 : SEED_BYTES);
    seed_end();
}

void fuzz_seeds(void)
{
    specimens_t *specimens = specimens_load();
    irr_capture_t frames = signal_load("gate-vectors/edge-cases.txt");
    irr_capture_t trade = signal_load(GEN3_CAPTURE);
    for (int mode = 0; mode < MODES; mode++) {
        for (const specimen_t *specimen = specimens->items; specimen->protocol; specimen++) {
            add_seed(mode, fuzz_protocol_index(specimen->protocol), &specimen->signal);
        }
        for (size_t protocol = 0; protocol < fuzz_protocol_count(); protocol++) {
            add_seed(mode, protocol, &frames);
            add_seed(mode, protocol, &trade);
        }
    }
    irr_capture_free(&trade);
    irr_capture_free(&frames);
    specimens_free(specimens);
}
