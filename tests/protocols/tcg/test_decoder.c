/* The decoder against what the games themselves held, and the model against the same captures. */
#include "proto/protocols/tcg/coding.h"
#include "proto/protocols/tcg/tcg.h"
#include "proto/protocols/tcg/transaction.h"
#include "tests/models/forwarding.h"
#include "tests/support/signals.h"
#include "tests/protocols/tcg/model.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BOTH_SIDES (-1)
#define MAX_EDGES 20000

static const char *const captures[] = {
    "tcg-pop-a-starts", "tcg-pop-refused-repeat", "tcg-pop-fail-partner-vanishes",
    "tcg-pop-lone",     "tcg-send-card",          "tcg-send-card-lone",
    "tcg-send-deck",
};

static irrelay_edge_t edges[MAX_EDGES];

static irr_capture_t load(const char *name)
{
    char path[128];
    snprintf(path, sizeof path, "captures/%s.edges", name);
    return signal_load(path);
}

static const char *our_kind(const char *kind)
{
    return !strcmp(kind, "sync-ack")    ? "answer"
           : !strcmp(kind, "write-ack") ? "acknowledgement"
                                        : kind;
}

static void assert_hex(const kept_unit_t *unit, const char *hex)
{
    char ours[2 * IRR_TCG_MAX_DATA_BYTES + 3] = "";
    for (size_t i = 0; i < unit->size; i++) {
        snprintf(ours + 2 * i, 3, "%02x", unit->data[i]);
    }
    size_t length = strcspn(hex, " \n");
    assert_int_equal(strlen(ours), length);
    assert_memory_equal(ours, hex, length);
}

static void assert_as_expected(const char *name, const units_t *units, int side, bool exact_times)
{
    char line[1024];
    snprintf(line, sizeof line, TESTS_DIR "/captures/%s.expected", name);
    FILE *file = fopen(line, "r");
    assert_non_null(file);
    size_t count = 0;
    while (fgets(line, sizeof line, file)) {
        char *rest;
        int64_t time_ns = strtoll(line, &rest, 10);
        if (line[0] == '#' || (side != BOTH_SIDES && rest[1] - 'A' != side)) {
            continue;
        }
        assert_true(count < units->count);
        const kept_unit_t *unit = &units->items[count++];
        char *data = strstr(line, "data=") + strlen("data=");
        bool whole = !strstr(line, " data ") || strstr(line, "delivered=yes");
        const char *kind = our_kind(strtok(rest + strlen(" A>B "), " "));
        assert_string_equal(unit->protocol, "tcg");
        assert_int_equal(unit->side, rest[1] - 'A');
        assert_true(!exact_times || llabs(unit->start_ns - time_ns) < IRR_US);
        /* Without the write before it, an acknowledgement of 33 is just like an answer. */
        if (side == BOTH_SIDES || strncmp(data, "33", 2) != 0) {
            assert_string_equal(unit->kind, kind);
        }
        if (whole) {
            assert_null(unit->error);
            assert_hex(unit, data);
        } else if (side == BOTH_SIDES) {
            assert_string_equal(unit->error, "cut short");
        }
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
        .stretch_ns = rng_between(rng, -15, 45) * IRR_US,
        .drift_ppm = (int)rng_between(rng, -40000, 40000),
        .error_permille = 20,
        .jitter_ns = 4 * IRR_US,
    };
}

static void decodes_every_capture_through_a_poor_sensor(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 70; seed++) {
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

static void encode_sync(irr_train_t *train, uint8_t side)
{
    train->side = side;
    irr_tcg_encode_byte(train, IRR_TCG_SYNC);
    train->side = !side;
    irr_tcg_encode_byte(train, IRR_TCG_ANSWER);
    train->side = side;
}

static void encode_transaction(irr_train_t *train, const irr_tcg_transaction_t *transaction)
{
    size_t count = irr_tcg_count(transaction->command);
    train->now_ns += 50 * IRR_MS;
    encode_sync(train, 0);
    irr_tcg_encode_byte(train, IRR_TCG_PREFIX_0);
    irr_tcg_encode_byte(train, IRR_TCG_PREFIX_1);
    irr_tcg_encode_block(train, transaction->command, IRR_TCG_COMMAND_BYTES);
    if (irr_tcg_operation(transaction->command) == IRR_TCG_READ) {
        encode_sync(train, 1);
    }
    irr_tcg_encode_block(train, transaction->data, count);
    if (irr_tcg_operation(transaction->command) == IRR_TCG_WRITE) {
        train->side = 1;
        irr_tcg_encode_byte(train, irr_tcg_checksum(transaction->data, count));
    }
}

static const kept_unit_t *next_of_kind(const units_t *units, size_t *index, const char *kind)
{
    while (*index < units->count && strcmp(units->items[*index].kind, kind) != 0) {
        ++*index;
    }
    assert_true(*index < units->count);
    return &units->items[(*index)++];
}

static void decodes_what_it_encodes_among_stray_flashes(void **state)
{
    (void)state;
    /* Data that looks like the protocol's own bytes is the hard case. */
    static const uint8_t awkward[] = {0xAA, 0x33, 0x49, 0x52, 0xFF, 0x00, 0x7F};
    for (uint64_t seed = 0; seed < 300; seed++) {
        rng_t rng = {seed};
        irr_train_t train = {edges, MAX_EDGES};
        irr_tcg_transaction_t sent[3];
        for (size_t i = 0; i < IRR_COUNT(sent); i++) {
            size_t count = (size_t)rng_between(&rng, 1, seed % 4 ? 12 : 256);
            sent[i] = irr_tcg_transaction((uint8_t)rng_between(&rng, IRR_TCG_READ, IRR_TCG_WRITE),
                                          (uint16_t)rng_next(&rng), count);
            for (size_t at = 0; at < count; at++) {
                uint64_t draw = rng_next(&rng);
                sent[i].data[at] = seed % 2 ? awkward[draw % sizeof awkward] : (uint8_t)draw;
            }
            encode_transaction(&train, &sent[i]);
        }
        irr_capture_t signal = signal_of_edges(edges, train.count);
        noise_t noise = draw_noise(&rng);
        noise.stray_percent = 50;
        noise.stray_gap_ns = 10 * IRR_MS;
        signal_add_noise(&signal, &noise, &rng);
        units_t units = units_decode(&signal, NULL);
        for (size_t i = 0, index = 0; i < IRR_COUNT(sent); i++) {
            const kept_unit_t *command = next_of_kind(&units, &index, "command");
            const kept_unit_t *data = next_of_kind(&units, &index, "data");
            assert_true(!command->error && !data->error);
            assert_memory_equal(command->data, sent[i].command, IRR_TCG_COMMAND_BYTES);
            assert_int_equal(data->size, irr_tcg_count(sent[i].command));
            assert_memory_equal(data->data, sent[i].data, data->size);
        }
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void names_the_damage_and_decodes_the_next_unit(void **state)
{
    (void)state;
    static const struct {
        int first_byte, cell, bytes; /* what goes dark, counted from the sync */
        const char *kind, *error;
    } cases[] = {
        {4, 3, 0, "command", "wrong checksum"},
        {8, 0, 30, "command", "cut short"},
        {15, 3, 0, "data", "wrong checksum"},
        {20, 0, 30, "data", "cut short"},
        {30, 3, 0, "acknowledgement", "not the checksum of the data"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        irr_train_t train = {edges, MAX_EDGES};
        irr_tcg_transaction_t write = irr_tcg_transaction_for(IRR_TCG_WRITE_NAME);
        encode_transaction(&train, &write);
        int64_t from_ns = edges[0].time_ns + cases[i].first_byte * IRR_TCG_BYTE_NS +
                          cases[i].cell * IRR_TCG_CELL_NS;
        int64_t to_ns = from_ns + cases[i].bytes * IRR_TCG_BYTE_NS + IRR_TCG_CELL_NS;
        size_t kept = 0;
        for (size_t at = 0; at < train.count; at++) {
            if (edges[at].time_ns < from_ns || edges[at].time_ns >= to_ns) {
                edges[kept++] = edges[at];
            }
        }
        train.count = kept;
        encode_transaction(&train, &write);
        irr_capture_t signal = signal_of_edges(edges, train.count);
        units_t units = units_decode(&signal, NULL);
        size_t index = 0;
        assert_string_equal(next_of_kind(&units, &index, cases[i].kind)->error, cases[i].error);
        for (size_t back = 1; back <= 5; back++) {
            assert_null(units.items[units.count - back].error);
        }
        assert_int_equal(units.items[units.count - 2].size, IRR_TCG_NAME_BYTES);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void says_what_the_units_mean(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"tcg-pop-a-starts", "the name RONALD"},
        {"tcg-pop-refused-repeat", "have popped before"},
        {"tcg-send-card", "3 cards: #8, #8, #9"},
        {"tcg-send-deck", "Charmander & Friends"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        irr_capture_t signal = load(cases[i][0]);
        units_t units = units_decode(&signal, NULL);
        size_t found = 0;
        for (size_t at = 0; at < units.count; at++) {
            found += strstr(units.items[at].json, cases[i][1]) != NULL;
        }
        assert_int_equal(found, 1);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

/* ---- The model ---- */

static bool is_talk(const kept_unit_t *unit)
{
    return strcmp(unit->kind, "sync") != 0 && strcmp(unit->kind, "answer") != 0;
}

/* The same commands and data, each as long as in the capture. Leftover bytes may differ. */
static void assert_same_conversation(const units_t *ours, const units_t *real)
{
    const kept_unit_t *unit = ours->items;
    for (const kept_unit_t *wanted = real->items; wanted < real->items + real->count; wanted++) {
        if (!is_talk(wanted)) {
            continue;
        }
        while (unit < ours->items + ours->count && !is_talk(unit)) {
            unit++;
        }
        assert_true(unit < ours->items + ours->count);
        assert_string_equal(unit->kind, wanted->kind);
        assert_int_equal(unit->side, wanted->side);
        int64_t longer_ns = unit->end_ns - unit->start_ns - (wanted->end_ns - wanted->start_ns);
        assert_true(llabs(longer_ns) < IRR_MS);
        if (strcmp(wanted->kind, "command") != 0) {
            assert_memory_equal(unit->data, wanted->data, wanted->size);
        } else {
            assert_memory_equal(unit->data + 1, wanted->data + 1, wanted->data[1] ? 6 : 1);
        }
        unit++;
    }
}

static void set_up_as_captured(tcg_model_t models[2], size_t which, const units_t *real)
{
    static const tcg_screen_t screens[][2] = {
        {TCG_POP, TCG_POP}, {TCG_SEND_CARDS, TCG_RECEIVE_CARDS}, {TCG_RECEIVE_DECK, TCG_SEND_DECK}};
    tcg_model_init(&models[0], screens[which][0], "");
    tcg_model_init(&models[1], screens[which][1], "");
    models[real->items[0].side].press_ns = 50 * IRR_MS;
    for (const kept_unit_t *unit = real->items; unit < real->items + real->count; unit++) {
        if (unit->size == IRR_TCG_NAME_BYTES) {
            memcpy(models[unit->side].save.name, unit->data, unit->size);
        } else if (unit->size > IRR_TCG_DECK_CARDS && unit->size <= TCG_MODEL_LIST_BYTES) {
            memcpy(models[unit->side].offer, unit->data, unit->size);
        }
    }
}

static void models_talk_as_the_games_did_and_bear_the_same_delay(void **state)
{
    (void)state;
    static const char *const names[] = {"tcg-pop-a-starts", "tcg-send-card", "tcg-send-deck"};
    static const int64_t delays_us[] = {0, 950, 1050, 5000};
    for (size_t i = 0; i < IRR_COUNT(names) * IRR_COUNT(delays_us); i++) {
        int64_t delay_us = delays_us[i / IRR_COUNT(names)];
        irr_capture_t signal = load(names[i % IRR_COUNT(names)]);
        units_t real = units_decode(&signal, NULL);
        irr_capture_free(&signal);
        static tcg_model_t models[2];
        set_up_as_captured(models, i % IRR_COUNT(names), &real);
        irr_train_t trace = {edges, MAX_EDGES};
        models_forward(&models[0].model, &models[1].model, delay_us * IRR_US, 5 * IRR_SECOND,
                       &trace);
        assert_int_equal(models[0].model.outcome == MODEL_SUCCEEDED, delay_us < 1000);
        assert_int_equal(models[1].model.outcome == MODEL_SUCCEEDED, delay_us < 1000);
        if (delay_us == 0) {
            signal = signal_of_edges(edges, trace.count);
            units_t ours = units_decode(&signal, NULL);
            assert_same_conversation(&ours, &real);
            units_free(&ours);
            irr_capture_free(&signal);
        }
        units_free(&real);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_every_capture_from_both_sides_and_from_each_alone),
        cmocka_unit_test(decodes_every_capture_through_a_poor_sensor),
        cmocka_unit_test(decodes_what_it_encodes_among_stray_flashes),
        cmocka_unit_test(names_the_damage_and_decodes_the_next_unit),
        cmocka_unit_test(says_what_the_units_mean),
        cmocka_unit_test(models_talk_as_the_games_did_and_bear_the_same_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
