/* How many edges a second of processor time the detector and the decoders get through. */
#include "proto/gate/loop.h"
#include "tests/protocols/decoder/specimens.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define SIGNAL_EDGES 200000
#define EDGES_PER_ROUND 4000000
#define ROUNDS 5

static void count_unit(void *units, const irr_unit_t *unit)
{
    (void)unit;
    ++*(size_t *)units;
}

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Makes the calls that the server makes for each message of `batch` edges. */
static void decode(irr_decoder_t *decoder, const irr_capture_t *signal, size_t batch)
{
    for (size_t at = 0; at < signal->edge_count; at += batch) {
        size_t count = signal->edge_count - at < batch ? signal->edge_count - at : batch;
        irr_decoder_edges(decoder, signal->edges + at, count);
        irr_decoder_advance(decoder, signal->edges[at + count - 1].time_ns);
        irr_decoder_open_since(decoder);
    }
    for (size_t at = 0; at < signal->frame_count; at += batch) {
        size_t count = signal->frame_count - at < batch ? signal->frame_count - at : batch;
        irr_decoder_frames(decoder, signal->frames + at, count);
        irr_decoder_advance(decoder, signal->frames[at + count - 1].time_ns);
        irr_decoder_open_since(decoder);
    }
    irr_decoder_finish(decoder);
}

/* The best of a few rounds, which is the one least disturbed. */
static double edges_per_second(const irr_capture_t *signal, size_t batch, size_t *units)
{
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){count_unit, units});
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        size_t edges = 0;
        double start = processor_seconds();
        for (; edges < EDGES_PER_ROUND; edges += signal->edge_count + signal->frame_count) {
            *units = 0;
            decode(decoder, signal, batch);
        }
        double rate = (double)edges / (processor_seconds() - start);
        best = rate > best ? rate : best;
    }
    irr_decoder_free(decoder);
    return best;
}

static void report(const char *name, irr_capture_t *signal)
{
    size_t units;
    double large = edges_per_second(signal, 1024, &units);
    double small = edges_per_second(signal, 16, &units);
    printf("%-24s %8zu %7zu %12.1f %12.1f\n", name, signal->edge_count + signal->frame_count, units,
           large / 1e6, small / 1e6);
    irr_capture_free(signal);
}

static irr_capture_t signal_of(const specimens_t *specimens, const irr_protocol_t *protocol)
{
    irr_capture_t signal = {0};
    for (size_t i = 0; i < 1000 * specimens->count && signal.edge_count < SIGNAL_EDGES; i++) {
        const specimen_t *specimen = &specimens->items[i % specimens->count];
        if (!protocol || specimen->protocol == protocol) {
            signal_append(&signal, &specimen->signal, IRR_SECOND);
        }
    }
    return signal;
}

static irr_capture_t signal_of_remotes(irr_carrier_t carrier)
{
    irr_capture_t signal = {0};
    rng_t rng = {1};
    for (int i = 0; signal.edge_count < SIGNAL_EDGES; i++) {
        irr_capture_t press = remote_press(i % REMOTE_KINDS, carrier, &rng);
        signal_append(&signal, &press, 40 * IRR_MS);
        irr_capture_free(&press);
    }
    return signal;
}

static irr_capture_t signal_of_gate(void)
{
    const int transfers_per_chip = 10 * IRR_GATE_STAGES;
    irr_capture_t signal = {0};
    irr_gate_loop_t gate = irr_gate_loop(IRR_GATE_BATTLE);
    for (int i = 0; i < SIGNAL_EDGES; i++) {
        uint16_t parent_word = i == 0 ? IRR_GATE_GO_WORD : 0;
        gate.chip = (uint16_t)(i / transfers_per_chip % 2);
        uint16_t word = irr_gate_loop_transfer(&gate, parent_word);
        irrelay_frame_t frame = {i * IRR_MS, {parent_word, word, IRR_ABSENT_WORD, IRR_ABSENT_WORD}};
        irr_capture_add_frames(&signal, &frame, 1);
    }
    return signal;
}

int main(void)
{
    specimens_t *specimens = specimens_load();
    printf("Millions of edges a second, in calls of 1,024 and of 16 edges.\n\n"
           "%-24s %8s %7s %12s %12s\n",
           "signal", "edges", "units", "by 1,024", "by 16");
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        irr_capture_t signal = signal_of(specimens, *protocol);
        if (signal.edge_count > 0) {
            report((*protocol)->title, &signal);
        }
    }
    irr_capture_t signal = signal_of(specimens, NULL);
    report("all of them in turn", &signal);
    signal = signal_of_remotes((irr_carrier_t){0});
    report("remote controls", &signal);
    signal = signal_of_remotes((irr_carrier_t){38000});
    report("the same at 38 kHz", &signal);
    signal = signal_of_gate();
    report("Chip Gate, in frames", &signal);
    specimens_free(specimens);
    return EXIT_SUCCESS;
}
