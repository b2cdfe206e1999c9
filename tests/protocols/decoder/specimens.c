#include "tests/protocols/decoder/specimens.h"

#include "proto/protocols/libagbir/coding.h"
#include "proto/protocols/zoids/coding.h"
#include "proto/protocols/zoids/meaning.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TRAIN_EDGES 32768
#define START_NS (20 * IRR_MS)

static irr_train_t new_train(void)
{
    return (irr_train_t){calloc(TRAIN_EDGES, sizeof(irrelay_edge_t)), TRAIN_EDGES,
                         .now_ns = START_NS};
}

static irr_capture_t signal_of_train(const irr_train_t *train)
{
    assert_false(train->overflowed);
    return (irr_capture_t){train->edges, .edge_count = train->count, .edge_capacity = TRAIN_EDGES};
}

static void add(specimens_t *specimens, const char *name, const char *protocol,
                irr_capture_t signal)
{
    assert_true(specimens->count + 1 < IRR_COUNT(specimens->items));
    specimen_t *specimen = &specimens->items[specimens->count++];
    snprintf(specimen->name, sizeof specimen->name, "%s", name);
    /* Captures say "tcg-card-pop" and the like. */
    for (const irr_protocol_t *const *known = irr_protocols; *known; known++) {
        if (strncmp(protocol, (*known)->name, strlen((*known)->name)) == 0) {
            specimen->protocol = *known;
        }
    }
    specimen->signal = signal;
    assert_non_null(specimen->protocol);
}

static void add_capture(specimens_t *specimens, const char *path)
{
    char line[512], protocol[32] = "";
    FILE *file = fopen(path, "r");
    while (file && fgets(line, sizeof line, file) &&
           sscanf(line, "# protocol: %31s", protocol) != 1) {
    }
    assert_true(file && fclose(file) == 0);
    add(specimens, strrchr(path, '/') + 1, protocol, signal_load(path + strlen(TESTS_DIR "/")));
}

static irr_capture_t zoids_commands(void)
{
    irr_train_t train = new_train();
    for (int i = 0; irr_zoids_commands[i].name; i++) {
        irr_zoids_encode(&train, (uint16_t)irr_zoids_code(irr_zoids_commands[i].name, 1 + i % 2));
    }
    return signal_of_train(&train);
}

static irr_capture_t libagbir_packets(irr_agbir_speed_t speed)
{
    irr_agbir_coding_t coding = irr_agbir_coding(NULL);
    irr_train_t train = new_train();
    rng_t rng = {speed};
    for (size_t halfwords = 1; halfwords <= IRR_AGBIR_MAX_HALFWORDS; halfwords *= 5) {
        uint16_t data[IRR_AGBIR_MAX_HALFWORDS];
        for (size_t i = 0; i < halfwords; i++) {
            data[i] = (uint16_t)rng_next(&rng);
        }
        irr_agbir_burst_t turns[] = {
            {speed}, {speed}, {0}, {speed, 1, {coding.statuses[IRR_AGBIR_NORMAL]}}};
        irr_agbir_packet(&coding, speed, data, halfwords, &turns[2]);
        for (size_t i = 0; i < IRR_COUNT(turns); i++) {
            train.side = i % 2;
            irr_agbir_encode(&coding, &train, &turns[i]);
            train.now_ns += IRR_AGBIR_TURNAROUND_NS + 100 * IRR_US;
        }
        train.now_ns += 16 * IRR_MS;
    }
    return signal_of_train(&train);
}

specimens_t *specimens_load(void)
{
    specimens_t *specimens = calloc(1, sizeof *specimens);
    glob_t found;
    if (!specimens || glob(TESTS_DIR "/captures/*.edges", 0, NULL, &found) != 0) {
        abort();
    }
    for (size_t i = 0; i < found.gl_pathc; i++) {
        add_capture(specimens, found.gl_pathv[i]);
    }
    globfree(&found);
    add(specimens, "Zoids commands", "zoids", zoids_commands());
    add(specimens, "libagbir at 40 kbit/s", "libagbir", libagbir_packets(IRR_AGBIR_40K));
    add(specimens, "libagbir at 47 kbit/s", "libagbir", libagbir_packets(IRR_AGBIR_47K));
    add(specimens, "libagbir at 104 kbit/s", "libagbir", libagbir_packets(IRR_AGBIR_104K));
    return specimens;
}

void specimens_free(specimens_t *specimens)
{
    for (size_t i = 0; i < specimens->count; i++) {
        irr_capture_free(&specimens->items[i].signal);
    }
    free(specimens);
}

/* In microseconds: a header, if any, and a mark and a space for each value of a bit. Bi-phase
 * codes are imitated by their two lengths. */
static const struct {
    int bits;
    int64_t header[2], zero[2], one[2];
} remotes[REMOTE_KINDS] = {
    [REMOTE_NEC] = {32, {9000, 4500}, {562, 562}, {562, 1687}},
    [REMOTE_SONY] = {12, {2400, 600}, {600, 600}, {1200, 600}},
    [REMOTE_RC5] = {12, {0, 0}, {889, 889}, {1778, 1778}},
    [REMOTE_RC6] = {18, {2666, 889}, {444, 444}, {889, 889}},
    [REMOTE_PANASONIC] = {48, {3456, 1728}, {432, 432}, {432, 1296}},
    [REMOTE_DENON] = {15, {0, 0}, {264, 792}, {264, 1848}},
};

irr_capture_t remote_press(int kind, irr_carrier_t carrier, rng_t *rng)
{
    int64_t durations_ns[2 * 64];
    size_t count = 0;
    for (int bit = remotes[kind].header[0] ? -1 : 0; bit <= remotes[kind].bits; bit++) {
        const int64_t *pair = rng_next(rng) & 1 ? remotes[kind].one : remotes[kind].zero;
        pair = bit < 0 ? remotes[kind].header : pair;
        durations_ns[count++] = pair[0] * IRR_US;
        durations_ns[count++] = pair[1] * IRR_US;
    }
    irr_train_t train = new_train();
    irr_raw_encode(&train, durations_ns, count, carrier);
    return signal_of_train(&train);
}
