/* Signals of no known protocol, and input that is not even a clean signal. */
#include "proto/protocols/raw/raw.h"
#include "tests/protocols/decoder/specimens.h"

#include <cJSON.h>

static int field(const kept_unit_t *unit, const char *key)
{
    cJSON *json = cJSON_Parse(unit->json);
    int value = (int)cJSON_GetNumberValue(cJSON_GetObjectItem(json, key));
    cJSON_Delete(json);
    return value;
}

static void a_burst_tells_its_marks_and_its_carrier(void **state)
{
    (void)state;
    static const int32_t carriers_hz[] = {0, 30000, 38000, 56000, 455000 / 4};
    rng_t rng = {1};
    for (size_t i = 0; i < IRR_COUNT(carriers_hz); i++) {
        irr_capture_t signal = remote_press(REMOTE_NEC, (irr_carrier_t){carriers_hz[i]}, &rng);
        signal_add_noise(&signal, &(noise_t){.error_permille = 30}, &rng);
        units_t units = units_decode(&signal, NULL);
        assert_int_equal(units.count, 1);
        assert_int_equal(units.items[0].size, 0);
        assert_int_equal(field(&units.items[0], "marks"), 34);
        assert_int_equal(field(&units.items[0], "pulses"), signal.edge_count / 2);
        assert_in_range(field(&units.items[0], "carrier_hz"), carriers_hz[i] / 100 * 99,
                        carriers_hz[i] / 100 * 101);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

/* The stream link cuts wherever nothing is open. */
static void a_command_stays_open_across_its_gaps(void **state)
{
    (void)state;
    rng_t rng = {2};
    for (int round = 0; round < 2 * REMOTE_KINDS; round++) {
        irr_capture_t signal = remote_press(round / 2, (irr_carrier_t){round % 2 * 38000}, &rng);
        units_t units = {0};
        irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&units));
        for (size_t i = 0; i < signal.edge_count; i++) {
            irr_decoder_edges(decoder, &signal.edges[i], 1);
            int64_t quiet_ns = i + 1 < signal.edge_count
                                   ? signal.edges[i + 1].time_ns
                                   : signal.edges[i].time_ns + IRR_RAW_GAP_NS - 1;
            irr_decoder_advance(decoder, quiet_ns);
            assert_int_equal(irr_decoder_open_since(decoder), signal.edges[0].time_ns);
        }
        /* Some protocols need longer than the gap to rule out a short burst. */
        irr_decoder_advance(decoder, signal.edges[signal.edge_count - 1].time_ns + 150 * IRR_MS);
        assert_int_equal(irr_decoder_open_since(decoder), IRR_NEVER);
        assert_int_equal(units.count, 1);
        assert_ptr_equal(irr_decoder_protocol(decoder), &irr_raw);
        irr_decoder_free(decoder);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void steady_light_stays_open_until_the_end(void **state)
{
    (void)state;
    units_t units = {0};
    irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&units));
    for (size_t round = 1; round <= 2; round++) {
        irr_decoder_edges(decoder, (irrelay_edge_t[]){{3, 1, false}, {5, 1, true}, {9, 1, true}},
                          3);
        irr_decoder_advance(decoder, IRR_SECOND);
        assert_int_equal(irr_decoder_open_since(decoder), 5);
        irr_decoder_finish(decoder);
        assert_int_equal(irr_decoder_open_since(decoder), IRR_NEVER);
        assert_int_equal(units.count, round);
        assert_int_equal(units.items[round - 1].side, 1);
        assert_int_equal(units.items[round - 1].end_ns, IRR_SECOND);
    }
    irr_decoder_free(decoder);
    units_free(&units);
}

static void random_light_on_four_sides_leaves_nothing_open(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        rng_t rng = {seed};
        units_t units = {0};
        irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&units));
        int64_t now_ns = 0;
        for (int i = 0; i < 2000; i++) {
            now_ns += rng_between(&rng, 0, IRR_US << rng_between(&rng, 2, 14));
            irrelay_edge_t edge = {now_ns, (uint8_t)rng_between(&rng, 0, (int64_t)seed % 4),
                                   rng_next(&rng) & 1};
            irr_decoder_edges(decoder, &edge, 1);
            int64_t open_ns = irr_decoder_open_since(decoder);
            assert_true(open_ns <= now_ns || open_ns == IRR_NEVER);
        }
        for (uint8_t side = 0; side < IRRELAY_MAX_SEATS; side++) {
            irr_decoder_edges(decoder, &(irrelay_edge_t){now_ns, side, false}, 1);
        }
        irr_decoder_advance(decoder, now_ns + IRR_SECOND);
        assert_int_equal(irr_decoder_open_since(decoder), IRR_NEVER);
        assert_true(units.count > 0);
        irr_decoder_free(decoder);
        units_free(&units);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_burst_tells_its_marks_and_its_carrier),
        cmocka_unit_test(a_command_stays_open_across_its_gaps),
        cmocka_unit_test(steady_light_stays_open_until_the_end),
        cmocka_unit_test(random_light_on_four_sides_leaves_nothing_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
