/* The real firmware under simavr, with 2 ms of USB each way. */
#include "proto/stand_in/reflex.h"
#include "tests/dongle/rig.h"
#include "tests/dongle/cable.h"
#include "tests/support/test.h"

#include <stdlib.h>

#define CELL_NS IRR_GB_CYCLES(440)
#define FLASH_NS IRR_GB_CYCLES(108)
#define BYTE_NS IRR_GB_CYCLES(4576)
#define EXACT_NS 1000
#define REACTION_NS (300 * IRR_US)

#define STEP(...) rig_step(rig, (irr_step_t){__VA_ARGS__})

static void assert_near(int64_t value, int64_t wanted, int64_t tolerance)
{
    if (llabs(value - wanted) > tolerance) {
        fail_msg("%lld is not within %lld of %lld", (long long)value, (long long)tolerance,
                 (long long)wanted);
    }
}

static void assert_same_edges(const rig_edges_t *got, const rig_edges_t *wanted,
                              int64_t tolerance_ns)
{
    assert_int_equal(got->count, wanted->count);
    for (size_t i = 0; i < got->count; i++) {
        assert_int_equal(got->edges[i].on, wanted->edges[i].on);
        assert_near(got->edges[i].time_ns, wanted->edges[i].time_ns, tolerance_ns);
    }
}

static void add_byte(rig_edges_t *edges, int64_t start_ns, unsigned byte)
{
    for (int cell = 0; cell < 9; cell++) {
        if (!(byte << 1 >> cell & 1)) {
            rig_add_pulse(edges, start_ns + cell * CELL_NS, FLASH_NS);
        }
    }
}

static rig_edges_t *random_bytes(int64_t start_ns, int count, uint64_t seed)
{
    rig_edges_t *edges = calloc(1, sizeof *edges);
    rng_t rng = {seed};
    for (int i = 0; i < count; i++) {
        add_byte(edges, start_ns + i * BYTE_NS, (uint8_t)rng_next(&rng));
    }
    return edges;
}

static void replay(rig_t *rig, const rig_edges_t *edges)
{
    assert_true(irr_steps_replay(&rig->steps, edges->edges, edges->count, rig->skew_ns, 0));
}

static void plays_and_captures_at_once_without_drift(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    rig_edges_t *out = random_bytes(30 * IRR_MS, 400, 1), *in = random_bytes(31234567, 400, 2);
    rig->shone = *in;
    rig_shine(rig);
    replay(rig, out);
    rig_run(rig, 480 * IRR_MS);
    assert_int_equal(rig->faults, 0);
    assert_same_edges(&rig->played, out, EXACT_NS + EXACT_NS / 2);
    assert_same_edges(&rig->heard, in, EXACT_NS);
    free(in);
    free(out);
    rig_free(rig);
}

/* Going out, GB KISS's two pulses take turns, so none packs small. Coming in, no cell is dark. */
static void keeps_up_with_the_densest_signals(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    static rig_edges_t out;
    for (int i = 0; i < 1000; i++) {
        rig_add_pulse(&out, 30 * IRR_MS + IRR_GB_CYCLES(i / 2 * 1260 + i % 2 * 460),
                      IRR_GB_CYCLES(i % 2 ? 300 : 220));
        rig_add_pulse(&rig->shone, 190 * IRR_MS + i * CELL_NS, FLASH_NS);
    }
    rig_shine(rig);
    replay(rig, &out);
    rig_run(rig, 300 * IRR_MS);
    assert_int_equal(rig->faults, 0);
    assert_same_edges(&rig->played, &out, EXACT_NS + EXACT_NS / 2);
    assert_same_edges(&rig->heard, &rig->shone, EXACT_NS);
    rig_free(rig);
}

static void plays_spans_longer_than_its_timer(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    static rig_edges_t out;
    rig_add_pulse(&out, 60 * IRR_MS, 9 * IRR_MS);
    rig_add_pulse(&out, 74 * IRR_MS, 560 * IRR_US);
    rig_add_pulse(&out, 94 * IRR_MS, 560 * IRR_US);
    rig_add_pulse(&out, 170 * IRR_MS, 70 * IRR_MS);
    replay(rig, &out);
    rig_run(rig, 320 * IRR_MS);
    assert_same_edges(&rig->played, &out, EXACT_NS + EXACT_NS / 2);
    rig_free(rig);
}

static void chops_light_with_a_carrier_and_stops(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    STEP(IRR_STEP_CARRIER, .short_ns = IRR_SECOND / 38000);
    STEP(IRR_STEP_PULSE, .short_ns = 5 * IRR_MS, .ns = 10 * IRR_MS);
    STEP(IRR_STEP_CARRIER);
    STEP(IRR_STEP_PULSE, .short_ns = IRR_MS, .ns = IRR_MS);
    rig_run(rig, 30 * IRR_MS);
    const irrelay_edge_t *edges = rig->played.edges;
    size_t count = rig->played.count;
    assert_near((int64_t)count / 2 - 1, 5 * 38, 2);
    assert_near(irr_carrier_period_ns(edges, count - 2), IRR_SECOND / 38000, 200);
    assert_near(edges[count - 1].time_ns - edges[count - 2].time_ns, IRR_MS, EXACT_NS);
    rig_free(rig);
}

/* ---- The reflexes, against the machine in software ---- */

typedef struct {
    irr_reflex_t reflex;
    rig_edges_t played;
    irr_step_report_t reports[RIG_MAX_REPORTS];
    size_t report_count;
} reference_t;

static void on_reference_led(void *user, int64_t time_ns, bool on)
{
    rig_edges_t *played = &((reference_t *)user)->played;
    played->edges[played->count++] = (irrelay_edge_t){time_ns, 0, on};
}

static void on_reference_report(void *user, const irr_step_report_t *report)
{
    reference_t *reference = user;
    reference->reports[reference->report_count++] = *report;
}

/* Runs the queued steps against the lamp on both machines, and returns how many edges they made. */
static size_t compare_machines(rig_t *rig, int64_t span_ns, int64_t tolerance_ns)
{
    reference_t *reference = calloc(1, sizeof *reference);
    irr_reflex_t *reflex = &reference->reflex;
    irr_reflex_init(reflex, (irr_reflex_sink_t){on_reference_led, on_reference_report, reference});
    for (size_t i = 0; i < rig->steps.count; i++) {
        irr_step_t step = rig->steps.steps[rig->steps.first + i];
        step.ns -= step.kind == IRR_STEP_AT ? rig->skew_ns : 0;
        irr_reflex_put(reflex, step);
    }
    for (size_t i = 0; i < rig->shone.count; i++) {
        irr_reflex_light(reflex, rig->shone.edges[i].time_ns, rig->shone.edges[i].on);
    }
    rig_shine(rig);
    rig_run(rig, span_ns);
    irr_reflex_advance(reflex, rig_now_ns(rig));

    assert_int_equal(rig->faults, 0);
    assert_same_edges(&rig->played, &reference->played, tolerance_ns);
    assert_int_equal(rig->report_count, reference->report_count);
    for (size_t i = 0; i < rig->report_count; i++) {
        assert_int_equal(rig->reports[i].failed, reference->reports[i].failed);
        assert_int_equal(rig->reports[i].tag, reference->reports[i].tag);
        assert_near(rig->reports[i].time_ns, reference->reports[i].time_ns, tolerance_ns);
    }
    free(reference);
    return rig->played.count;
}

static void answers_only_the_pattern(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    static const uint8_t bytes[] = {0x00, 0x33, 0xAB, 0x55, 0xAA, 0xAA};
    for (size_t i = 0; i < sizeof bytes; i++) {
        add_byte(&rig->shone, 30 * IRR_MS + (int64_t)i * 3 * IRR_MS, bytes[i]);
    }
    STEP(IRR_STEP_INTERVAL, .short_ns = IRR_MS, .ns = IRR_NO_LIMIT);
    for (int i = 0; i < 4; i++) {
        int64_t interval_ns = i ? 2 * CELL_NS : CELL_NS;
        STEP(IRR_STEP_INTERVAL, .short_ns = interval_ns - CELL_NS / 3,
             .ns = interval_ns + CELL_NS / 3);
    }
    STEP(IRR_STEP_WAIT_PATTERN);
    STEP(IRR_STEP_OFF, .ns = 400 * IRR_US);
    for (uint8_t tag = 1; tag <= 6; tag++) {
        STEP(IRR_STEP_REPORT, tag);
        STEP(IRR_STEP_PULSE, .short_ns = FLASH_NS, .ns = 2 * CELL_NS);
    }
    assert_int_equal(compare_machines(rig, 50 * IRR_MS, 2 * EXACT_NS), 12);
    assert_near(rig->played.edges[0].time_ns, 42 * IRR_MS + 7 * CELL_NS + 400 * IRR_US,
                2 * EXACT_NS);
    rig_free(rig);
}

static void follows_waits_until_one_runs_out(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    STEP(IRR_STEP_AT, .ns = 39 * IRR_MS);
    for (uint8_t byte = 0; byte < 60; byte++) {
        int64_t start_ns = 40 * IRR_MS + byte * 1800 * IRR_US;
        if (byte < 50) {
            rig_add_pulse(&rig->shone, start_ns, 300 * IRR_US);
            for (int i = 0; i < 9; i++) {
                rig_add_pulse(&rig->shone, start_ns + 600 * IRR_US + i * 110 * IRR_US, 41000);
            }
        }
        STEP(IRR_STEP_WAIT_LIGHT, .ns = 5 * IRR_MS);
        STEP(IRR_STEP_ON);
        STEP(IRR_STEP_WAIT_DARK, .ns = 5 * IRR_MS);
        STEP(IRR_STEP_OFF);
        STEP(IRR_STEP_WAIT_PULSES, .count = 9, .ns = 2 * IRR_MS);
        STEP(IRR_STEP_REPORT, byte);
    }
    assert_int_equal(compare_machines(rig, 140 * IRR_MS, REACTION_NS), 100);
    assert_int_equal(rig->report_count, 51);
    assert_true(rig->reports[50].failed);
    rig_free(rig);
}

static size_t echo_after(uint8_t last, uint16_t count)
{
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    const uint8_t bytes[] = {0x12, 0xFF, 0x00, 0x80, last};
    for (size_t i = 0; i < sizeof bytes; i++) {
        add_byte(&rig->shone, 30 * IRR_MS + (int64_t)i * BYTE_NS, bytes[i]);
    }
    STEP(IRR_STEP_COUNT_BYTES, .short_ns = CELL_NS);
    STEP(IRR_STEP_AT, .ns = 32 * IRR_MS);
    STEP(IRR_STEP_ECHO_SUM, 0, count, FLASH_NS, 3 * IRR_MS);
    STEP(IRR_STEP_REPORT, 1);
    size_t edges =
        compare_machines(rig, 35 * IRR_MS, last == 0x6F && count == 5 ? 5000 : REACTION_NS);
    rig_free(rig);
    return edges;
}

static void echoes_only_a_right_sum(void **state)
{
    (void)state;
    assert_int_equal(echo_after(0x6F, 5), 6);
    assert_int_equal(echo_after(0x6E, 5), 0);
    assert_int_equal(echo_after(0x6F, 6), 0);
}

/* ---- When things go wrong ---- */

static void clear_darkens_the_led_at_any_moment(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    for (uint8_t round = 1; round <= 40; round++) {
        for (int i = 0; i < 100; i++) {
            STEP(IRR_STEP_PULSE, .short_ns = 60 * IRR_US, .ns = (100 + round) * IRR_US);
        }
        rig_run(rig, 6 * IRR_MS);
        rig->steps.count = 0;
        STEP(IRR_STEP_CLEAR, round);
        rig_run(rig, 6 * IRR_MS);
        assert_true(rig->played.count > 0);
        assert_false(rig->meter.sees_light);
        rig->played.count = 0;
    }
    STEP(IRR_STEP_REPORT, 9);
    rig_run(rig, 40 * IRR_MS);
    assert_int_equal(rig->played.count, 0);
    assert_int_equal(rig->report_count, 1);
    assert_int_equal(rig->reports[0].generation, 40);
    rig_free(rig);
}

static void assert_still_exact(rig_t *rig)
{
    rig->faults = 0;
    rig->played.count = rig->heard.count = rig->shone.count = rig->next_shone = 0;
    rig->steps.count = 0;
    STEP(IRR_STEP_CLEAR, 1);
    add_byte(&rig->shone, rig_now_ns(rig) + 10 * IRR_MS, 0x33);
    rig_shine(rig);
    replay(rig, &rig->shone);
    rig_run(rig, 20 * IRR_MS);
    assert_int_equal(rig->faults, 0);
    assert_same_edges(&rig->heard, &rig->shone, EXACT_NS);
    assert_same_edges(&rig->played, &rig->shone, 2 * EXACT_NS);
}

static void reports_light_that_is_too_fast_and_recovers(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    for (int i = 0; i < 2000; i++) {
        rig_add_pulse(&rig->shone, 20 * IRR_MS + i * 26 * IRR_US, 10 * IRR_US);
    }
    rig_shine(rig);
    rig_run(rig, 80 * IRR_MS);
    assert_true(rig->faults & IRR_DONGLE_LOST_EDGES);
    assert_false(rig->heard.edges[rig->heard.count - 1].on);
    assert_still_exact(rig);
    rig_free(rig);
}

static void reports_pulses_that_are_too_short_and_recovers(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    rig_add_pulse(&rig->shone, 20 * IRR_MS, IRR_US);
    rig_shine(rig);
    STEP(IRR_STEP_PULSE, .short_ns = IRR_US, .ns = IRR_MS);
    rig_run(rig, 20 * IRR_MS);
    assert_int_equal(rig->faults, IRR_DONGLE_SHORT_PULSE | IRR_DONGLE_LATE_LED);
    assert_int_equal(rig->heard.count, 2);
    assert_int_equal(rig->played.count, 2);
    assert_still_exact(rig);
    rig_free(rig);
}

static void stops_at_a_damaged_command(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    rig->damage_down = 100;
    for (int i = 0; i < 200; i++) {
        STEP(IRR_STEP_PULSE, .short_ns = FLASH_NS, .ns = 2 * CELL_NS);
    }
    rig_run(rig, 60 * IRR_MS);
    assert_int_equal(rig->faults, IRR_DONGLE_LOST_COMMAND);
    assert_true(rig->report_count == 1 && rig->reports[0].failed);
    assert_in_range(rig->played.count, 0, 100);
    assert_still_exact(rig);

    rig->damage_up = 5;
    rig_run(rig, 10 * IRR_MS);
    assert_int_equal(rig->faults, IRR_DONGLE_LOST_REPORT);
    assert_still_exact(rig);
    rig_free(rig);
}

static void refuses_more_than_it_has_room_for_and_unknown_steps(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    for (int i = 0; i < 2000; i++) {
        STEP(IRR_STEP_WAIT_LIGHT);
    }
    rig_run(rig, 40 * IRR_MS);
    assert_int_equal(rig->faults, 0);
    assert_true(rig->steps.count > 0);
    rig->host.room = rig->host.window;
    irr_dongle_feed(&rig->host, &rig->steps);
    rig_run(rig, 20 * IRR_MS);
    assert_int_equal(rig->faults, IRR_DONGLE_QUEUE_FULL);
    assert_still_exact(rig);

    STEP(.kind = 99);
    rig_run(rig, 10 * IRR_MS);
    assert_int_equal(rig->faults, IRR_DONGLE_BAD_STEP);
    assert_still_exact(rig);
    rig_free(rig);
}

static void goes_dark_without_its_host(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    STEP(IRR_STEP_ON, .ns = 60 * IRR_SECOND);
    rig_run(rig, 10 * IRR_MS);
    assert_true(rig->meter.sees_light);
    nano_run_until(&rig->nano, 2100 * IRR_MS);
    assert_false(rig->meter.sees_light);
    rig_free(rig);
}

static void measures_the_round_trip_and_inverts_the_sensor(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, IRR_DONGLE_ACTIVE_LOW);
    assert_true(rig->heard.count == 1 && rig->heard.edges[0].on);
    assert_in_range(rig->host.trip_ns, 4 * IRR_MS, 4500 * IRR_US);
    rig->usb_ns = 8 * IRR_MS;
    rig_run(rig, 50 * IRR_MS);
    assert_in_range(rig->host.trip_ns, 16 * IRR_MS, 16500 * IRR_US);
    rig_free(rig);
}

/* ---- Multi16 ---- */

static void is_a_gate_however_fast_the_game_polls(void **state)
{
    (void)state;
    static const int64_t rests_ns[] = {60 * IRR_US, 333 * IRR_US, 1501 * IRR_US};
    for (size_t i = 0; i < IRR_COUNT(rests_ns); i++) {
        rig_t *rig = rig_new(IRR_DONGLE_GATE, 0);
        cable_gba_t gba;
        cable_gba_init(&gba, 0xFFC7, rig_now_ns(rig));
        gba.rest_ns = rests_ns[i];
        nano_plug(&rig->nano, &gba.end);
        static const uint16_t chips[] = {0, 0x0130, 0, 0xAAAA, 0, 0x5555};
        for (size_t n = 0; n < IRR_COUNT(chips); n++) {
            irr_dongle_set_slot(&rig->host, 0xFFC7, chips[n]);
            rig_run(rig, 70 * IRR_MS);
            assert_int_equal(gba.slot, chips[n]);
            assert_int_equal(rig->words[1], chips[n]);
        }
        assert_int_equal(gba.chip_count, 3);
        assert_int_equal(gba.broken_loops + gba.word.errors, 0);
        assert_int_equal(rig->faults, 0);
        rig_free(rig);
    }
}

static uint16_t transfer(rig_t *rig, uint16_t word)
{
    unsigned before = rig->word_records;
    irr_dongle_transfer(&rig->host, word);
    while (rig->word_records == before) {
        assert_int_equal(rig->faults, 0);
        rig_run(rig, 130 * IRR_US);
    }
    assert_int_equal(rig->words[0], word);
    return rig->words[1];
}

static void reads_a_gate_or_its_absence(void **state)
{
    (void)state;
    rig_t *rig = rig_new(IRR_DONGLE_PARENT, 0);
    assert_int_equal(transfer(rig, 0), 0xFFFF);
    cable_gate_t gate;
    cable_gate_init(&gate, 0xFFC4);
    nano_plug(&rig->nano, &gate.end);
    assert_int_equal(transfer(rig, 0xA3D0), 0xFFC4);
    assert_int_equal(gate.heard, 0xA3D0);
    assert_int_equal(transfer(rig, 0x8FFF), 0xFFC4);
    rng_t rng = {3};
    for (int loop = 0; loop < 8; loop++) {
        gate.chip = (uint16_t)rng_next(&rng);
        const uint16_t words[] = {0xFFC4, 0xFFFF, 0xFFFF, loop << 8, ~loop, gate.chip, 0, 0, 0};
        for (size_t i = 0; i < IRR_COUNT(words); i++) {
            uint16_t word = rng_next(&rng) & 0x7FFF;
            assert_int_equal(transfer(rig, word), words[i]);
            assert_int_equal(gate.heard, word);
        }
    }
    assert_int_equal(gate.word.errors, 0);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plays_and_captures_at_once_without_drift),
        cmocka_unit_test(keeps_up_with_the_densest_signals),
        cmocka_unit_test(plays_spans_longer_than_its_timer),
        cmocka_unit_test(chops_light_with_a_carrier_and_stops),
        cmocka_unit_test(answers_only_the_pattern),
        cmocka_unit_test(follows_waits_until_one_runs_out),
        cmocka_unit_test(echoes_only_a_right_sum),
        cmocka_unit_test(clear_darkens_the_led_at_any_moment),
        cmocka_unit_test(reports_light_that_is_too_fast_and_recovers),
        cmocka_unit_test(reports_pulses_that_are_too_short_and_recovers),
        cmocka_unit_test(stops_at_a_damaged_command),
        cmocka_unit_test(refuses_more_than_it_has_room_for_and_unknown_steps),
        cmocka_unit_test(goes_dark_without_its_host),
        cmocka_unit_test(measures_the_round_trip_and_inverts_the_sensor),
        cmocka_unit_test(is_a_gate_however_fast_the_game_polls),
        cmocka_unit_test(reads_a_gate_or_its_absence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
