#include "tests/fuzz/exchanges.h"

#include "proto/protocols/gb_kiss/gb_kiss.h"
#include "proto/protocols/mystery_gift/mystery_gift.h"
#include "proto/protocols/pinball/pinball.h"
#include "proto/protocols/tcg/tcg.h"
#include "tests/protocols/gb_kiss/model.h"
#include "tests/models/simulation.h"
#include "tests/protocols/mystery_gift/model.h"
#include "tests/protocols/pinball/model.h"
#include "tests/protocols/tcg/model.h"

#include <stdio.h>

static const exchange_sink_t *sink;
static simulation_t *simulation;

static size_t on_message(void *user, int side, uint8_t *message, size_t size)
{
    (void)user;
    const uint8_t *envelope = message - IRR_ENVELOPE_HEADER_BYTES;
    /* A stand-in may send its first message while the simulation is still being made. */
    int64_t time_ns = simulation ? simulation->stations[side].console_ns : 0;
    sink->envelope(side, time_ns, envelope, IRR_ENVELOPE_HEADER_BYTES + size);
    return size;
}

static void on_edge(void *line, irrelay_edge_t edge)
{
    if (edge.side == 0 && sink->light) {
        sink->light(((simulated_line_t *)line)->side, edge.time_ns);
    }
}

static void record(const irr_protocol_t *protocol, uint8_t abilities, model_t *a, model_t *b)
{
    sink->begin(protocol, abilities);
    simulation = simulation_new(&(simulation_config_t){
        .protocol = protocol,
        .stations = {{a, abilities}, {b, abilities}},
        .tamper = on_message,
        .past_referee = sink->past_referee,
    });
    simulation->stations[0].sink.edge = simulation->stations[1].sink.edge = on_edge;
    simulation_run(simulation, 20 * IRR_SECOND);
    sink->end();
    simulation_free(simulation);
    simulation = NULL;
}

static void record_gift(uint8_t abilities, int caller)
{
    static gift_model_t models[2];
    gift_model_init(&models[0], &gift_records_kris, 0);
    gift_model_init(&models[1], &gift_records_ethan, 0);
    models[caller].calls_ns = 50 * IRR_MS;
    record(&irr_mystery_gift, abilities, &models[0].model, &models[1].model);
}

static void record_cards(uint8_t abilities, int caller, tcg_screen_t calling, tcg_screen_t called)
{
    static tcg_model_t models[2];
    tcg_model_init(&models[caller], calling, "MARK");
    tcg_model_init(&models[!caller], called, "RONALD");
    models[caller].press_ns = 50 * IRR_MS;
    record(&irr_tcg, abilities, &models[0].model, &models[1].model);
}

static void record_file(uint8_t abilities, int caller)
{
    static kiss_model_t models[2];
    static uint8_t file[IRR_KISS_MAX_FILE_BYTES];
    FILE *stored = fopen(TESTS_DIR "/captures/plain.gbf", "rb");
    require(stored);
    kiss_model_init(&models[caller], KISS_SEND_FILE, file, fread(file, 1, sizeof file, stored));
    kiss_model_init(&models[!caller], KISS_RECEIVE_FILE, NULL, 0);
    fclose(stored);
    record(&irr_gb_kiss, abilities, &models[0].model, &models[1].model);
}

static void record_scores(uint8_t abilities, int caller)
{
    static pinball_model_t models[2];
    pinball_model_init(&models[caller], 'A', 50, 0);
    pinball_model_init(&models[!caller], 'B', 49, 370 * IRR_MS);
    record(&irr_pinball, abilities, &models[0].model, &models[1].model);
}

void exchanges_record(const exchange_sink_t *given)
{
    static const uint8_t abilities[] = {0, IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND};
    sink = given;
    for (size_t i = 0; i < IRR_COUNT(abilities); i++) {
        for (int caller = 0; caller < 2; caller++) {
            record_gift(abilities[i], caller);
            record_cards(abilities[i], caller, TCG_POP, TCG_POP);
            record_cards(abilities[i], caller, TCG_SEND_CARDS, TCG_RECEIVE_CARDS);
            record_file(abilities[i], caller);
            record_scores(abilities[i], caller);
        }
    }
}
