/* The detector against all protocols together. Its yardstick is each protocol's own decoder, told
 * what the signal is: detection must lose nothing that this finds. */
#include "tests/protocols/decoder/specimens.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const noise_t sensor = {.stretch_ns = 2 * IRR_US, .drift_ppm = 80, .error_permille = 20};

static void assert_same_units(const char *name, const units_t *found, const units_t *expected)
{
    for (size_t i = 0; i < found->count || i < expected->count; i++) {
        const char *a = i < found->count ? found->items[i].json : "nothing";
        const char *b = i < expected->count ? expected->items[i].json : "nothing";
        if (strcmp(a, b) != 0) {
            fail_msg("%s: found\n%s\ninstead of\n%s", name, a, b);
        }
    }
}

static bool holds(const units_t *units, const kept_unit_t *unit, int64_t shift_ns)
{
    for (const kept_unit_t *other = units->items; other < units->items + units->count; other++) {
        if (other->start_ns == unit->start_ns + shift_ns && !other->error &&
            strcmp(other->protocol, unit->protocol) == 0 && other->size == unit->size &&
            memcmp(other->data, unit->data, unit->size) == 0) {
            return true;
        }
    }
    return false;
}

/* `found` comes from a signal in which `signal` lies `shift_ns` later. */
static void assert_no_good_unit_lost(const specimen_t *specimen, const irr_capture_t *signal,
                                     const units_t *found, int64_t shift_ns, const char *context)
{
    units_t expected = units_decode_as(specimen->protocol, signal, NULL);
    for (size_t i = 0; i < expected.count; i++) {
        if (!expected.items[i].error && !holds(found, &expected.items[i], shift_ns)) {
            fail_msg("%s, %s: lost\n%s", specimen->name, context, expected.items[i].json);
        }
    }
    units_free(&expected);
}

static void assert_no_other_game(const specimen_t *specimen, const units_t *found)
{
    for (size_t i = 0; i < found->count; i++) {
        const char *protocol = found->items[i].protocol;
        if (strcmp(protocol, specimen->protocol->name) != 0 && strcmp(protocol, "raw") != 0) {
            fail_msg("%s: mistaken for\n%s", specimen->name, found->items[i].json);
        }
    }
}

static irr_capture_t copy_of(const irr_capture_t *signal)
{
    return signal_of_edges(signal->edges, signal->edge_count);
}

static const specimen_t *first_of(void **state)
{
    return ((const specimens_t *)*state)->items;
}

static void every_signal_is_detected_whole_and_by_side(void **state)
{
    for (const specimen_t *specimen = first_of(state); specimen->protocol; specimen++) {
        for (int side = -1; side < 2; side++) {
            irr_capture_t signal = copy_of(&specimen->signal);
            if (side >= 0) {
                signal_keep_side(&signal, side);
            }
            units_t found = units_decode(&signal, NULL);
            units_t expected = units_decode_as(specimen->protocol, &signal, NULL);
            char name[100];
            snprintf(name, sizeof name, "%s, side %d", specimen->name, side);
            assert_same_units(name, &found, &expected);
            assert_true(side >= 0 || found.count > 0);
            units_free(&found);
            units_free(&expected);
            irr_capture_free(&signal);
        }
    }
}

/* As on the server: a few edges at a time, with promises of quiet between them. */
static void small_steps_change_nothing_and_leave_nothing_open(void **state)
{
    rng_t rng = {1};
    for (const specimen_t *specimen = first_of(state); specimen->protocol; specimen++) {
        const irr_capture_t *signal = &specimen->signal;
        units_t found = {0}, expected = units_decode(signal, NULL);
        irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&found));
        for (size_t at = 0, count; at < signal->edge_count; at += count) {
            count = (size_t)irr_min(rng_between(&rng, 1, 5), (int64_t)(signal->edge_count - at));
            irr_decoder_advance(decoder,
                                signal->edges[at].time_ns - rng_between(&rng, 0, 1) * IRR_US);
            irr_decoder_edges(decoder, signal->edges + at, count);
        }
        irr_decoder_advance(decoder, signal->edges[signal->edge_count - 1].time_ns + IRR_SECOND);
        assert_int_equal(irr_decoder_open_since(decoder), IRR_NEVER);
        assert_ptr_equal(irr_decoder_protocol(decoder), specimen->protocol);
        irr_decoder_finish(decoder);
        assert_same_units(specimen->name, &found, &expected);
        irr_decoder_free(decoder);
        units_free(&found);
        units_free(&expected);
    }
}

static void noise_costs_the_detector_nothing(void **state)
{
    for (const specimen_t *specimen = first_of(state); specimen->protocol; specimen++) {
        for (uint64_t seed = 0; seed < 12; seed++) {
            rng_t rng = {seed};
            noise_t noise = sensor;
            noise.drift_ppm *= seed % 2 ? 1 : -1;
            noise.stray_percent = 50;
            noise.stray_gap_ns = 10 * IRR_MS;
            irr_capture_t signal = copy_of(&specimen->signal);
            signal_add_noise(&signal, &noise, &rng);
            units_t found = units_decode(&signal, NULL);
            assert_no_good_unit_lost(specimen, &signal, &found, 0, "with noise");
            assert_no_other_game(specimen, &found);
            units_free(&found);
            irr_capture_free(&signal);
        }
    }
}

static void stray_pulses_just_ahead_hide_nothing(void **state)
{
    for (const specimen_t *specimen = first_of(state); specimen->protocol; specimen++) {
        irr_train_t train = {(irrelay_edge_t[4]){{0}}, 4, .side = specimen->signal.edges[0].side};
        irr_train_pulse(&train, 10 * IRR_US, 1700 * IRR_US);
        irr_train_pulse(&train, 30 * IRR_US, 0);
        irr_capture_t signal = signal_of_edges(train.edges, train.count);
        signal_append(&signal, &specimen->signal, 900 * IRR_US);
        units_t found = units_decode(&signal, NULL);
        assert_string_equal(found.items[0].protocol, "raw");
        assert_no_good_unit_lost(specimen, &specimen->signal, &found,
                                 signal.edges[4].time_ns - specimen->signal.edges[0].time_ns,
                                 "after strays");
        units_free(&found);
        irr_capture_free(&signal);
    }
}

static void any_protocol_may_follow_any_other(void **state)
{
    for (const specimen_t *first = first_of(state); first->protocol; first++) {
        for (const specimen_t *second = first_of(state); second->protocol; second++) {
            if (first->protocol == second->protocol ||
                first->signal.edge_count + second->signal.edge_count > 20000) {
                continue;
            }
            irr_capture_t signal = copy_of(&first->signal);
            signal_append(&signal, &second->signal, 150 * IRR_MS);
            units_t found = units_decode(&signal, NULL);
            int64_t shift_ns =
                signal.edges[first->signal.edge_count].time_ns - second->signal.edges[0].time_ns;
            assert_no_good_unit_lost(first, &first->signal, &found, 0, second->name);
            assert_no_good_unit_lost(second, &second->signal, &found, shift_ns, first->name);
            units_free(&found);
            irr_capture_free(&signal);
        }
    }
}

/* A watcher's history begins anywhere. */
static void a_late_start_is_not_mistaken_for_another_game(void **state)
{
    rng_t rng = {2};
    for (const specimen_t *specimen = first_of(state); specimen->protocol; specimen++) {
        for (int round = 0; round < 20; round++) {
            const irr_capture_t *whole = &specimen->signal;
            size_t skipped = (size_t)rng_between(&rng, 0, (int64_t)whole->edge_count - 1);
            irr_capture_t rest = {whole->edges + skipped,
                                  .edge_count = whole->edge_count - skipped};
            units_t found = units_decode(&rest, NULL);
            assert_no_other_game(specimen, &found);
            units_free(&found);
        }
    }
}

static void remote_controls_are_no_games(void **state)
{
    (void)state;
    static const int32_t carriers_hz[] = {0, 36000, 38000, 40000, 56000};
    rng_t rng = {3};
    for (int round = 0; round < 20 * REMOTE_KINDS * (int)IRR_COUNT(carriers_hz); round++) {
        irr_carrier_t carrier = {carriers_hz[round / REMOTE_KINDS % IRR_COUNT(carriers_hz)]};
        irr_capture_t signal = remote_press(round % REMOTE_KINDS, carrier, &rng);
        signal_add_noise(&signal, &sensor, &rng);
        units_t found = units_decode(&signal, NULL);
        for (size_t i = 0; i < found.count; i++) {
            if (found.count > 1 && strcmp(found.items[i].protocol, "raw") != 0) {
                fail_msg("remote %d at %" PRId32 " Hz: %s", round % REMOTE_KINDS, carrier.hz,
                         found.items[i].json);
            }
        }
        assert_int_equal(found.count, 1);
        assert_string_equal(found.items[0].protocol, "raw");
        assert_int_equal(found.items[0].end_ns, signal.edges[signal.edge_count - 1].time_ns);
        units_free(&found);
        irr_capture_free(&signal);
    }
}

static void a_remote_control_after_a_game_is_not_its_damage(void **state)
{
    rng_t rng = {4};
    for (const specimen_t *specimen = first_of(state); specimen->protocol; specimen++) {
        irr_capture_t signal = copy_of(&specimen->signal);
        irr_capture_t press = remote_press(REMOTE_NEC, (irr_carrier_t){0}, &rng);
        signal_append(&signal, &press, 150 * IRR_MS);
        units_t found = units_decode(&signal, NULL);
        kept_unit_t burst = {signal.edges[specimen->signal.edge_count].time_ns, .protocol = "raw",
                             .data = (uint8_t[]){0}};
        if (!holds(&found, &burst, 0)) {
            fail_msg("%s swallowed a remote control's command", specimen->name);
        }
        units_free(&found);
        irr_capture_free(&press);
        irr_capture_free(&signal);
    }
}

static int load(void **state)
{
    *state = specimens_load();
    return 0;
}

static int unload(void **state)
{
    specimens_free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_signal_is_detected_whole_and_by_side),
        cmocka_unit_test(small_steps_change_nothing_and_leave_nothing_open),
        cmocka_unit_test(noise_costs_the_detector_nothing),
        cmocka_unit_test(stray_pulses_just_ahead_hide_nothing),
        cmocka_unit_test(any_protocol_may_follow_any_other),
        cmocka_unit_test(a_late_start_is_not_mistaken_for_another_game),
        cmocka_unit_test(remote_controls_are_no_games),
        cmocka_unit_test(a_remote_control_after_a_game_is_not_its_damage),
    };
    return cmocka_run_group_tests(tests, load, unload);
}
