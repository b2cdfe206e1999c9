#include "client/cli/carrier.h"

#include "proto/protocols/decoder.h"
#include "proto/protocols/raw/coding.h"
#include "proto/protocols/raw/raw.h"

#include <stdlib.h>
#include <string.h>

bool carrier_suits_room(const irrelay_client_t *client)
{
    static const char *const bridges[] = {"LIRC", "dongle", "GBE+"};
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(client, index);
        for (size_t i = 0; seat && i < IRR_COUNT(bridges); i++) {
            if (strcmp(seat->kind, bridges[i]) == 0) {
                return false;
            }
        }
    }
    return true;
}

static void note_game(void *is_game, const irr_unit_t *unit)
{
    *(bool *)is_game |= !unit->error && unit->protocol != irr_raw.name;
}

/* Returns false if memory ran out. */
static bool look_for_game(const irr_capture_t *signal, int32_t carrier_hz, bool *is_game)
{
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){note_game, is_game});
    bool can_decode = decoder && irr_decoder_set_carrier(decoder, carrier_hz);
    if (can_decode) {
        irr_decoder_edges(decoder, signal->edges, signal->edge_count);
        irr_decoder_finish(decoder);
    }
    irr_decoder_free(decoder);
    return can_decode;
}

bool carrier_add(irr_capture_t *signal, irr_signal_info_t info)
{
    bool is_game = (info.sides & (info.sides - 1)) != 0; /* nobody answers a remote */
    if (info.carrier_hz <= 0 || signal->edge_count < 2) {
        return true;
    }
    if (!look_for_game(signal, info.carrier_hz, &is_game) || is_game) {
        return is_game;
    }
    const irrelay_edge_t *edges = signal->edges;
    double most_edges = 0;
    for (size_t i = 0; i + 1 < signal->edge_count; i += 2) {
        double mark_s = (double)(edges[i + 1].time_ns - edges[i].time_ns) / IRR_SECOND;
        most_edges += 2 * (1.01 * mark_s * info.carrier_hz + 2);
    }
    if (most_edges > IRR_CAPTURE_MAX_COUNT) {
        return false;
    }
    irr_train_t train = {calloc((size_t)most_edges, sizeof *edges), (size_t)most_edges,
                         .side = edges[0].side};
    if (!train.edges) {
        return false;
    }
    for (size_t i = 0; i + 1 < signal->edge_count; i += 2) {
        train.now_ns = edges[i].time_ns;
        irr_raw_encode_mark(&train, edges[i + 1].time_ns - edges[i].time_ns,
                            (irr_carrier_t){info.carrier_hz, info.duty_percent});
    }
    free(signal->edges);
    signal->edges = train.edges;
    signal->edge_count = train.count;
    signal->edge_capacity = train.capacity;
    return true;
}
