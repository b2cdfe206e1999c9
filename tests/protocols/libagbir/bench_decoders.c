/* Processor time of the whole decoder, detection included, on the GBA's three protocols. */
#include "proto/gate/loop.h"
#include "proto/protocols/libagbir/coding.h"
#include "proto/protocols/zoids/coding.h"
#include "tests/support/signals.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CAPACITY 1000000
#define ROUNDS 20

static void count_unit(void *user, const irr_unit_t *unit)
{
    *(size_t *)user += !unit->error;
}

static void measure(const char *name, const irr_capture_t *signal)
{
    size_t units = 0;
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){count_unit, &units});
    clock_t start = clock();
    for (int round = 0; round < ROUNDS; round++) {
        irr_decoder_edges(decoder, signal->edges, signal->edge_count);
        irr_decoder_frames(decoder, signal->frames, signal->frame_count);
        irr_decoder_finish(decoder);
    }
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    printf("%-28s %6.1f million %s a second, %zu units\n", name,
           (double)(signal->edge_count + signal->frame_count) * ROUNDS / seconds / 1e6,
           signal->edge_count ? "edges" : "frames", units / ROUNDS);
    irr_decoder_free(decoder);
}

static void measure_packets(const char *name, irr_train_t train, size_t halfwords, rng_t *rng)
{
    const irr_agbir_coding_t coding = irr_agbir_coding(NULL);
    while (train.count + IRR_AGBIR_MAX_EDGES + IRR_AGBIR_WORD_EDGES < CAPACITY) {
        uint16_t data[IRR_AGBIR_MAX_HALFWORDS];
        for (size_t i = 0; i < halfwords; i++) {
            data[i] = (uint16_t)rng_next(rng);
        }
        irr_agbir_burst_t bursts[] = {{0}, {IRR_AGBIR_104K, 1, {coding.statuses[0]}}};
        irr_agbir_packet(&coding, IRR_AGBIR_104K, data, halfwords, &bursts[0]);
        for (train.side = 0; train.side < 2; train.side++, train.now_ns += IRR_MS) {
            irr_agbir_encode(&coding, &train, &bursts[train.side]);
        }
    }
    measure(name, &(irr_capture_t){train.edges, .edge_count = train.count});
}

int main(void)
{
    static irrelay_edge_t edges[CAPACITY];
    static irrelay_frame_t frames[CAPACITY];
    rng_t rng = {1};
    irr_train_t train = {edges, CAPACITY};
    measure_packets("libagbir, 255 halfwords", train, IRR_AGBIR_MAX_HALFWORDS, &rng);
    measure_packets("libagbir, 16 halfwords", train, 16, &rng);

    while (train.count + IRR_ZOIDS_EDGES < CAPACITY) {
        irr_zoids_encode(&train, (uint16_t)rng_between(&rng, 0x800, 0xBFF));
    }
    measure("Zoids", &(irr_capture_t){edges, .edge_count = train.count});

    irr_gate_loop_t gate = irr_gate_loop(IRR_GATE_BATTLE);
    for (int i = 0; i < CAPACITY; i++) {
        gate.chip = (uint16_t)(i / 90 % 2);
        uint16_t word = irr_gate_loop_transfer(&gate, IRR_GATE_GO_WORD);
        frames[i] = (irrelay_frame_t){i * IRR_MS, {i ? 0 : IRR_GATE_GO_WORD, word, 0xFFFF, 0xFFFF}};
    }
    measure("Chip Gate", &(irr_capture_t){.frames = frames, .frame_count = CAPACITY});
    return EXIT_SUCCESS;
}
