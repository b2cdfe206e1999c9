/* The decoder against what the cartridges themselves sent, and the model against the same captures.
 */
#include "proto/protocols/gb_kiss/gb_kiss.h"
#include "proto/protocols/gb_kiss/coding.h"
#include "tests/protocols/gb_kiss/files.h"
#include "tests/protocols/gb_kiss/model.h"
#include "tests/models/forwarding.h"
#include "tests/support/signals.h"

#include <stdlib.h>
#include <string.h>

#define BOTH_SIDES (-1)
#define MAX_EDGES 60000

static const char *const captures[] = {
    "kiss-write-read-close", "kiss-write-read-close-1ms", "kiss-cartridge-ram",
    "kiss-no-listener",      "kiss-file-plain",           "kiss-file-icon-history",
};

static irrelay_edge_t edges[MAX_EDGES];

static irr_capture_t load(const char *name)
{
    char path[128];
    snprintf(path, sizeof path, "captures/%s.edges", name);
    return signal_load(path);
}

static void assert_as_expected(const char *name, const units_t *units, int side, bool exact_times)
{
    char line[512];
    snprintf(line, sizeof line, TESTS_DIR "/captures/%s.expected", name);
    FILE *file = fopen(line, "r");
    assert_non_null(file);
    size_t count = 0;
    size_t offset = 0;
    while (fgets(line, sizeof line, file)) {
        char *rest;
        int64_t time_ns = strtoll(line, &rest, 10);
        if (line[0] == '#' || (side != BOTH_SIDES && rest[1] - 'A' != side)) {
            continue;
        }
        assert_true(count < units->count);
        const kept_unit_t *unit = &units->items[count];
        if (unit->error) {
            fail_msg("%s, side %d: %s", name, side, unit->json);
        }
        assert_string_equal(unit->protocol, "gb-kiss");
        assert_string_equal(unit->kind, strstr(rest, "hs") ? "handshake" : "message");
        assert_int_equal(unit->side, rest[1] - 'A');
        assert_true(!exact_times || offset > 0 || llabs(unit->start_ns - time_ns) < IRR_US);
        assert_int_equal(unit->data[offset], strtol(strrchr(rest, ' '), NULL, 16));
        offset = (offset + 1) % unit->size;
        count += offset == 0;
    }
    fclose(file);
    assert_int_equal(count, units->count);
}

static void decodes_every_capture_from_both_sides_and_from_each_alone(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(captures); i++) {
        for (int side = BOTH_SIDES; side < 2; side++) {
            irr_capture_t signal = load(captures[i]);
            if (side != BOTH_SIDES) {
                signal_keep_side(&signal, side);
            }
            units_t units = units_decode(&signal, NULL);
            assert_as_expected(captures[i], &units, side, true);
            units_free(&units);
            irr_capture_free(&signal);
        }
    }
}

static noise_t draw_noise(rng_t *rng)
{
    return (noise_t){
        .stretch_ns = rng_between(rng, -15, 40) * IRR_US,
        .drift_ppm = (int)rng_between(rng, -40000, 40000),
        .error_permille = 30,
        .jitter_ns = 3 * IRR_US,
    };
}

static void decodes_every_capture_through_a_poor_sensor(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 36; seed++) {
        rng_t rng = {seed};
        const char *name = captures[seed % IRR_COUNT(captures)];
        irr_capture_t signal = load(name);
        noise_t noise = draw_noise(&rng);
        signal_add_noise(&signal, &noise, &rng);
        units_t units = units_decode(&signal, NULL);
        assert_as_expected(name, &units, BOTH_SIDES, false);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

typedef struct {
    uint8_t frames[IRR_KISS_MAX_FRAMES];
    size_t size;
} sent_t;

/* Appends a request and what comes back, and returns how many messages that was. */
static size_t encode_exchange(irr_train_t *train, const irr_kiss_message_t *request,
                              const irr_kiss_message_t *answer, sent_t sent[2])
{
    const uint8_t *registers = request->registers;
    sent[0].size = irr_kiss_to_frames(request, irr_kiss_request_shape(registers), sent[0].frames);
    sent[1].size = irr_kiss_to_frames(answer, irr_kiss_answer_shape(registers), sent[1].frames);
    train->now_ns += 20 * IRR_MS;
    train->side = 0;
    irr_kiss_encode_handshake(train);
    irr_kiss_encode_frames(train, sent[0].frames, sent[0].size);
    train->side = 1;
    if (irr_kiss_is_echoed(registers)) {
        sent[1] = (sent_t){{sent[0].frames[sent[0].size - 1]}, 1};
    } else if (sent[1].size > 0) {
        irr_kiss_encode_handshake(train);
    }
    irr_kiss_encode_frames(train, sent[1].frames, sent[1].size);
    return sent[1].size > 0 ? 2 : 1;
}

static const kept_unit_t *next_message(const units_t *units, size_t *index)
{
    while (*index < units->count && strcmp(units->items[*index].kind, "message") != 0) {
        ++*index;
    }
    assert_true(*index < units->count);
    return &units->items[(*index)++];
}

static void decodes_what_it_encodes_among_stray_flashes(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 150; seed++) {
        rng_t rng = {seed};
        irr_train_t train = {edges, MAX_EDGES};
        sent_t sent[6];
        size_t count = 0;
        for (int i = 0; i < 3; i++) {
            irr_kiss_message_t pair[2];
            for (size_t at = 0; at < sizeof pair; at++) {
                ((uint8_t *)pair)[at] = (uint8_t)rng_next(&rng);
            }
            pair[0].registers[IRR_KISS_A] %= IRR_KISS_WRITE_RAM + 2;
            count += encode_exchange(&train, &pair[0], &pair[1], sent + count);
        }
        irr_capture_t signal = signal_of_edges(edges, train.count);
        noise_t noise = draw_noise(&rng);
        noise.stray_percent = 50;
        noise.stray_gap_ns = 10 * IRR_MS;
        signal_add_noise(&signal, &noise, &rng);
        units_t units = units_decode(&signal, NULL);
        for (size_t i = 0, index = 0; i < count; i++) {
            const kept_unit_t *message = next_message(&units, &index);
            assert_null(message->error);
            assert_int_equal(message->size, sent[i].size);
            assert_memory_equal(message->data, sent[i].frames, sent[i].size);
        }
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void names_the_damage_and_decodes_the_next_unit(void **state)
{
    (void)state;
    enum {
        HANDSHAKE_EDGES = 80,
        FRAME_EDGES = 22,
        SYNC_EDGES = 4
    };
    static const struct {
        size_t frame, dropped_edges; /* none are dropped if a 0 is lengthened to a 1 */
        const char *error;
    } cases[] = {
        {4, 0, "wrong checksum of the registers"}, {13, 0, "wrong checksum of the block"},
        {16, 0, "not the checksum of the block"},  {12, 2, "a byte has the wrong number of pulses"},
        {13, 4 * FRAME_EDGES, "cut short"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        irr_train_t train = {edges, MAX_EDGES};
        irr_kiss_message_t write = irr_kiss_registers(0, IRR_KISS_WRITE_MEMORY, 0, 0xD000, 4);
        sent_t sent[2];
        encode_exchange(&train, &write, &write, sent);
        size_t at = HANDSHAKE_EDGES + cases[i].frame * FRAME_EDGES;
        at += cases[i].dropped_edges > 2 ? 0 : SYNC_EDGES + 2;
        train.count -= cases[i].dropped_edges;
        for (; at < train.count; at++) {
            edges[at] = edges[at + cases[i].dropped_edges];
            edges[at].time_ns += cases[i].dropped_edges ? 0 : IRR_KISS_ONE_NS - IRR_KISS_ZERO_NS;
        }
        encode_exchange(&train, &write, &write, sent);
        irr_capture_t signal = signal_of_edges(edges, train.count);
        units_t units = units_decode(&signal, NULL);
        assert_int_equal(units_count(&units, NULL, false), 1);
        size_t index = 0;
        const kept_unit_t *message = next_message(&units, &index);
        assert_string_equal((message->error ? message : message + 1)->error, cases[i].error);
        assert_memory_equal(units.items[units.count - 2].data, sent[0].frames, sent[0].size);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void ends_a_message_whose_sync_stays_lit(void **state)
{
    (void)state;
    irr_train_t train = {edges, MAX_EDGES};
    irr_kiss_encode_handshake(&train);
    edges[train.count++] = (irrelay_edge_t){train.now_ns, 0, true};
    edges[train.count++] = (irrelay_edge_t){train.now_ns + 20 * IRR_US, 1, true};
    edges[train.count++] = (irrelay_edge_t){train.now_ns + IRR_SECOND, 0, false};
    edges[train.count++] = (irrelay_edge_t){train.now_ns + IRR_SECOND, 1, false};
    irr_capture_t signal = signal_of_edges(edges, train.count);
    units_t units = units_decode(&signal, NULL);
    size_t index = 0;
    const kept_unit_t *message = next_message(&units, &index);
    assert_non_null(message->error);
    assert_true(message->end_ns >= message->start_ns);
    units_free(&units);
    irr_capture_free(&signal);
}

static void reads_titles_and_checks_files(void **state)
{
    (void)state;
    char title[IRR_KISS_TITLE_TEXT_BYTES];
    irr_kiss_title((const uint8_t *)"\0\x0F\xB7\xBD\x1B 2\xF0", 8, title);
    assert_string_equal(title, "ｷｽ 2?");
    gbf_t gbf = gbf_load(TESTS_DIR "/captures/icon-history.gbf");
    assert_null(irr_kiss_check_file(gbf.bytes, gbf.size));
    assert_non_null(strstr(irr_kiss_check_file(gbf.bytes, gbf.size - 1), "another size"));
    gbf.bytes[IRR_KISS_FILE_FLAGS] |= IRR_KISS_ICON_IS_DEEP;
    assert_non_null(strstr(irr_kiss_check_file(gbf.bytes, gbf.size), "title"));
}

/* ---- The model ---- */

/* The same commands with the same lengths, each taking about as long as in the capture. */
static void assert_same_conversation(const units_t *ours, const units_t *real)
{
    size_t count = units_count(real, "message", true);
    assert_int_equal(units_count(ours, "message", true), count);
    for (size_t i = 0, our_index = 0, real_index = 0; i < count; i++) {
        const kept_unit_t *unit = next_message(ours, &our_index);
        const kept_unit_t *wanted = next_message(real, &real_index);
        assert_int_equal(unit->side, wanted->side);
        assert_int_equal(unit->size, wanted->size);
        if (wanted->side == 0) {
            assert_int_equal(unit->data[3], wanted->data[3]);
        }
        int64_t percent =
            100 * (unit->end_ns - unit->start_ns) / (wanted->end_ns - wanted->start_ns);
        assert_in_range(percent, 75, 125); /* stale bytes differ, and a 1 is longer than a 0 */
        /* All of a file's bytes but its history, which a real sender adds itself to. */
        if (wanted->side == 0 && wanted->data[3] == IRR_KISS_WRITE_FILE &&
            wanted->data[8] != IRR_KISS_HISTORY_BYTES) {
            assert_memory_equal(unit->data + 11, wanted->data + 11, wanted->size - 11);
        }
    }
}

static void models_talk_as_the_cartridges_did_and_bear_the_same_delay(void **state)
{
    (void)state;
    static const char *const names[][2] = {
        {"kiss-file-plain", TESTS_DIR "/captures/plain.gbf"},
        {"kiss-file-icon-history", TESTS_DIR "/captures/icon-history.gbf"},
    };
    static const int64_t delays_us[] = {0, 1000, 1150, 5000};
    for (size_t i = 0; i < 2 * IRR_COUNT(delays_us); i++) {
        static kiss_model_t models[2];
        int64_t delay_us = delays_us[i / 2];
        gbf_t gbf = gbf_load(names[i % 2][1]);
        kiss_model_init(&models[0], KISS_SEND_FILE, gbf.bytes, gbf.size);
        kiss_model_init(&models[1], KISS_RECEIVE_FILE, NULL, 0);
        irr_train_t trace = {edges, MAX_EDGES};
        models_forward(&models[0].model, &models[1].model, delay_us * IRR_US, 15 * IRR_SECOND,
                       &trace);
        assert_int_equal(models[1].model.outcome == MODEL_SUCCEEDED, delay_us <= 1000);
        if (delay_us == 0) {
            irr_capture_t signals[] = {signal_of_edges(edges, trace.count), load(names[i % 2][0])};
            units_t ours = units_decode(&signals[0], NULL);
            units_t real = units_decode(&signals[1], NULL);
            assert_same_conversation(&ours, &real);
            units_free(&ours);
            units_free(&real);
            irr_capture_free(&signals[0]);
            irr_capture_free(&signals[1]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_every_capture_from_both_sides_and_from_each_alone),
        cmocka_unit_test(decodes_every_capture_through_a_poor_sensor),
        cmocka_unit_test(decodes_what_it_encodes_among_stray_flashes),
        cmocka_unit_test(names_the_damage_and_decodes_the_next_unit),
        cmocka_unit_test(ends_a_message_whose_sync_stays_lit),
        cmocka_unit_test(reads_titles_and_checks_files),
        cmocka_unit_test(models_talk_as_the_cartridges_did_and_bear_the_same_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
