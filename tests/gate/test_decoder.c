#include "proto/gate/models.h"
#include "proto/gate/loop.h"
#include "tests/gate/vectors.h"
#include "tests/support/signals.h"

#define MAX_CHANGES 64

typedef struct {
    uint16_t chips[MAX_CHANGES];
    size_t count;
} changes_t;

static void note(changes_t *changes, uint16_t chip)
{
    if (chip != (changes->count ? changes->chips[changes->count - 1] : IRR_GATE_EMPTY)) {
        assert_true(changes->count < MAX_CHANGES);
        changes->chips[changes->count++] = chip;
    }
}

/* Returns how many loops were reported broken. */
static size_t assert_changes(const irr_capture_t *signal, int position, const changes_t *expected)
{
    units_t units = units_decode(signal, NULL);
    size_t found = 0, broken = units_count(&units, "loop", false);
    for (const kept_unit_t *unit = units.items; unit < units.items + units.count; unit++) {
        assert_string_equal(unit->protocol, "chip-gate");
        if (strcmp(unit->kind, "chip") == 0 && unit->side == position) {
            assert_true(found < expected->count);
            assert_int_equal(unit->size, 2);
            assert_int_equal(unit->data[0] << 8 | unit->data[1], expected->chips[found++]);
        }
    }
    assert_int_equal(found, expected->count);
    units_free(&units);
    return broken;
}

static void every_vector_decodes_to_its_chip_changes(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(vector_files); i++) {
        changes_t expected = {0};
        vector_t line;
        for (FILE *file = vectors_open(vector_files[i]); vectors_next(file, &line);) {
            if (line.type == VECTOR_CHIP) {
                note(&expected, (uint16_t)line.value);
            }
        }
        assert_true(expected.count > 0);
        irr_capture_t signal = signal_load(vector_files[i]);
        assert_int_equal(assert_changes(&signal, 1, &expected), 0);
        irr_capture_free(&signal);
    }
}

/* In this recording the falling counter passes through FFFF and the gate's own id. */
static void a_running_loop_is_joined_at_any_transfer(void **state)
{
    (void)state;
    irr_capture_t whole = signal_load("gate-vectors/counter-wrap.txt");
    units_t units = units_decode(&whole, NULL);
    const kept_unit_t *last = &units.items[units.count - 1];
    const changes_t expected = {{(uint16_t)(last->data[0] << 8 | last->data[1])}, 1};
    const size_t span = 3 * IRR_GATE_STAGES - 1;
    for (size_t first = 20; first + span <= whole.frame_count; first++) {
        irr_capture_t part = {.frames = whole.frames + first, .frame_count = span};
        assert_int_equal(assert_changes(&part, 1, &expected), 0);
    }
    units_free(&units);
    irr_capture_free(&whole);
}

/* A physical gate's counters are anything, and some of its FF bytes are not. */
static uint16_t physical_word(irr_gate_loop_t *gate, uint16_t parent, rng_t *rng)
{
    static const uint8_t fills[] = {0xFF, 0xFF, 0xFF, 0x00, 0x80, 0xC0};
    uint16_t word = irr_gate_loop_transfer(gate, parent);
    uint8_t high = fills[rng_between(rng, 0, 5)], low = fills[rng_between(rng, 0, 5)];
    switch (gate->answered) {
    case IRR_GATE_STAGE_FILL_1:
    case IRR_GATE_STAGE_FILL_2:
        return (uint16_t)(high << 8 | low);
    case IRR_GATE_STAGE_RISING:
        return (uint16_t)(rng_next(rng) << 8);
    case IRR_GATE_STAGE_FALLING:
        return (uint16_t)(high << 8 | (uint8_t)rng_next(rng));
    default:
        return word;
    }
}

static void two_physical_gates_are_told_apart(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        rng_t rng = {seed};
        irr_gate_loop_t gates[] = {irr_gate_loop(irr_gate_models[seed % 3].kind),
                                   irr_gate_loop(irr_gate_models[seed / 3 % 3].kind)};
        changes_t expected[2] = {0};
        irr_capture_t signal = {0};
        int64_t unseen = rng_between(&rng, 0, 12);
        for (int i = 0; i <= 40 * IRR_GATE_STAGES; i++) {
            irrelay_frame_t frame = {i * IRR_MS, {i == 0 ? IRR_GATE_GO_WORD : 0, 0, 0xA6C1}};
            for (int gate = 0; gate < 2; gate++) {
                if (i > 45 && gates[gate].stage == IRR_GATE_STAGE_ID && rng_between(&rng, 0, 1)) {
                    gates[gate].chip = gates[gate].chip ? 0 : (uint16_t)rng_between(&rng, 1, 500);
                    note(&expected[gate], gates[gate].chip);
                }
                frame.words[2 * gate + 1] = physical_word(&gates[gate], frame.words[0], &rng);
            }
            irr_capture_add_frames(&signal, &frame, i >= unseen);
        }
        assert_int_equal(assert_changes(&signal, 1, &expected[0]), 0);
        assert_int_equal(assert_changes(&signal, 3, &expected[1]), 0);
        irr_capture_free(&signal);
    }
}

static void a_lost_transfer_is_reported_and_invents_no_chip(void **state)
{
    (void)state;
    for (int lost = 28; lost < 28 + IRR_GATE_STAGES; lost++) {
        irr_gate_loop_t gate = irr_gate_loop(IRR_GATE_BEAST);
        irr_capture_t signal = {0};
        for (int i = 0; i < 120; i++) {
            gate.chip = i < 80 ? 0x21 : 0x22;
            uint16_t parent = i == 0 ? IRR_GATE_GO_WORD : 0;
            irrelay_frame_t frame = {
                i * IRR_MS, {parent, irr_gate_loop_transfer(&gate, parent), 0xFFFF, 0xFFFF}};
            irr_capture_add_frames(&signal, &frame, i != lost);
        }
        assert_int_equal(assert_changes(&signal, 1, &(changes_t){{0x21, 0x22}, 2}), 1);
        irr_capture_free(&signal);
    }
}

static void a_loop_is_open_until_it_ends_or_polling_stops(void **state)
{
    (void)state;
    units_t units = {0};
    irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&units));
    irr_gate_loop_t gate = irr_gate_loop(IRR_GATE_BATTLE);
    for (int i = 0; i <= IRR_GATE_STAGES + 2; i++) {
        uint16_t parent = i == 0 ? IRR_GATE_GO_WORD : 0;
        irrelay_frame_t frame = {i * IRR_MS, {parent, irr_gate_loop_transfer(&gate, parent)}};
        irr_decoder_frames(decoder, &frame, 1);
        int stage = i % IRR_GATE_STAGES;
        assert_int_equal(irr_decoder_open_since(decoder),
                         stage ? (i - stage + 1) * IRR_MS : IRR_NEVER);
    }
    irr_decoder_advance(decoder, IRR_SECOND);
    assert_int_equal(irr_decoder_open_since(decoder), IRR_NEVER);
    irr_decoder_free(decoder);
    units_free(&units);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_vector_decodes_to_its_chip_changes),
        cmocka_unit_test(a_running_loop_is_joined_at_any_transfer),
        cmocka_unit_test(two_physical_gates_are_told_apart),
        cmocka_unit_test(a_lost_transfer_is_reported_and_invents_no_chip),
        cmocka_unit_test(a_loop_is_open_until_it_ends_or_polling_stops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
