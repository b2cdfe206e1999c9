#include "proto/protocols/libagbir/coding.h"
#include "proto/protocols/libagbir/libagbir.h"
#include "proto/protocols/profile_text.h"
#include "tests/support/signals.h"

#include <stdio.h>
#include <string.h>

#define TURN_NS (700 * IRR_US)

static void append(irr_capture_t *signal, const irr_agbir_coding_t *coding, int side,
                   const irr_agbir_burst_t *burst, int64_t gap_ns)
{
    static irrelay_edge_t edges[IRR_AGBIR_MAX_EDGES];
    irr_train_t train = {edges, IRR_COUNT(edges), .side = (uint8_t)side};
    irr_agbir_encode(coding, &train, burst);
    assert_false(train.overflowed);
    signal_append(signal, &(irr_capture_t){edges, .edge_count = train.count}, gap_ns);
}

/* Runs of zeros have the longest gaps, and runs of ones look like a carrier. */
static irr_agbir_burst_t random_packet(const irr_agbir_coding_t *coding, int speed, rng_t *rng)
{
    static const int sizes[] = {0, 1, IRR_AGBIR_MAX_HALFWORDS};
    int64_t kind = rng_between(rng, 0, 5), style = rng_between(rng, 0, 3);
    size_t size = (size_t)(kind < 3 ? sizes[kind] : rng_between(rng, 2, 254));
    uint16_t data[IRR_AGBIR_MAX_HALFWORDS];
    for (size_t i = 0; i < size; i++) {
        data[i] = style == 0 ? 0 : style == 1 ? 0xFFFF : (uint16_t)rng_next(rng);
    }
    irr_agbir_burst_t packet;
    irr_agbir_packet(coding, speed, data, size, &packet);
    return packet;
}

static irr_profile_t random_profile(rng_t *rng)
{
    char text[512], error[IRR_PROFILE_ERROR_BYTES];
    uint64_t bits = rng_next(rng);
    snprintf(text, sizeof text,
             "libagbir.start_pulses = %d\nlibagbir.light_is_one = %d\n"
             "libagbir.high_bit_first = %d\nlibagbir.class_in_high_byte = %d\n"
             "libagbir.sum_by_xor = %d\nlibagbir.sum_has_header = %d\nlibagbir.gap_cells = %d\n"
             "libagbir.class = %d\nlibagbir.sum_start = %d\nlibagbir.connect_cells = 0x8D\n",
             (int)(bits & 1) + 1, (int)(bits >> 1 & 1), (int)(bits >> 2 & 1), (int)(bits >> 3 & 1),
             (int)(bits >> 4 & 1), (int)(bits >> 5 & 1), (int)rng_between(rng, 0, 16),
             (int)(bits >> 8 & 0x3F), (int)(bits >> 16 & 0xFFFF));
    irr_profile_t profile;
    assert_true(irr_profile_parse(&profile, text, strlen(text), error));
    return profile;
}

static void assert_unit_is(const kept_unit_t *unit, const irr_agbir_burst_t *burst)
{
    assert_string_equal(unit->protocol, "libagbir");
    assert_null(unit->error);
    assert_string_equal(unit->kind, burst->count == 0   ? "connect"
                                    : burst->count == 1 ? "status"
                                                        : "packet");
    char rate[40];
    snprintf(rate, sizeof rate, "\"bits_per_second\":%d,", irr_agbir_bits_per_second[burst->speed]);
    assert_non_null(strstr(unit->json, rate));
    assert_int_equal(unit->size, 2 * irr_max(burst->count - 2, 0));
    for (size_t i = 0; i < unit->size; i++) {
        assert_int_equal(unit->data[i], (uint8_t)(burst->words[1 + i / 2] >> (i % 2 * 8)));
    }
}

/* A call, its answer, and three packets with their statuses; of both sides or of one. */
static void check_conversation(const irr_profile_t *profile, const noise_t *noise, rng_t *rng)
{
    irr_agbir_coding_t coding = irr_agbir_coding(profile);
    uint8_t speed = (uint8_t)rng_between(rng, 0, IRR_AGBIR_SPEEDS - 1);
    irr_agbir_burst_t bursts[8] = {{speed}, {speed}};
    irr_capture_t signal = {0};
    for (size_t i = 0; i < IRR_COUNT(bursts); i++) {
        uint16_t status = coding.statuses[rng_between(rng, 0, IRR_AGBIR_NO_STATUS - 1)];
        if (i >= 2) {
            bursts[i] = i % 2 ? (irr_agbir_burst_t){speed, 1, {status}}
                              : random_packet(&coding, speed, rng);
        }
        append(&signal, &coding, (int)i % 2, &bursts[i], i % 2 ? TURN_NS : 12 * IRR_MS);
    }
    int only = (int)rng_between(rng, -1, 1);
    if (only >= 0) {
        signal_keep_side(&signal, only);
    }
    signal_add_noise(&signal, noise, rng);

    units_t units = units_decode(&signal, profile);
    size_t next = only == 1;
    for (size_t i = 0; i < units.count; i++) {
        if (strcmp(units.items[i].protocol, "raw") != 0) {
            assert_in_range(next, 0, IRR_COUNT(bursts) - 1);
            assert_int_equal(units.items[i].side, next % 2);
            assert_unit_is(&units.items[i], &bursts[next]);
            next += only < 0 ? 1 : 2;
        }
    }
    assert_true(next >= IRR_COUNT(bursts));
    units_free(&units);
    irr_capture_free(&signal);
}

static void conversations_survive_a_noisy_sensor(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 400; seed++) {
        rng_t rng = {seed};
        noise_t noise = {
            .stretch_ns = rng_between(&rng, -600, 6000),
            .drift_ppm = (int)rng_between(&rng, -80, 80),
            .error_permille = 40,
            .jitter_ns = 250,
            .stray_percent = 50,
            .stray_gap_ns = 10 * IRR_MS,
        };
        check_conversation(NULL, &noise, &rng);
    }
}

static void a_profile_replaces_every_constant(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        rng_t rng = {seed};
        irr_profile_t profile = random_profile(&rng);
        check_conversation(&profile, &(noise_t){.drift_ppm = 80, .jitter_ns = 250}, &rng);
    }
}

/* The relay may have the wrong profile, and may be in the middle of an exchange that it knows. */
static void a_packet_is_held_whole_under_any_profile(void **state)
{
    (void)state;
    const irr_agbir_coding_t ours = irr_agbir_coding(NULL);
    for (uint64_t seed = 0; seed < 200; seed++) {
        rng_t rng = {seed};
        irr_profile_t profile = random_profile(&rng);
        irr_agbir_coding_t theirs = irr_agbir_coding(&profile);
        irr_agbir_burst_t packet = random_packet(&theirs, (int)(seed % IRR_AGBIR_SPEEDS), &rng);
        irr_capture_t signal = {0};
        if (seed % 2) {
            append(&signal, &ours, 0, &(irr_agbir_burst_t){0}, 0);
        }
        size_t first = signal.edge_count;
        append(&signal, &theirs, 0, &packet, 2 * IRR_MS);

        units_t units = {0};
        irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&units));
        for (size_t i = 0; i < signal.edge_count; i++) {
            irr_decoder_advance(decoder, signal.edges[i].time_ns);
            assert_true(i <= first ||
                        irr_decoder_open_since(decoder) <= signal.edges[first].time_ns);
            irr_decoder_edges(decoder, &signal.edges[i], 1);
        }
        irr_decoder_free(decoder);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void damage_is_named_and_the_next_packet_decodes(void **state)
{
    (void)state;
    const irr_agbir_coding_t coding = irr_agbir_coding(NULL);
    irr_agbir_burst_t good;
    irr_agbir_packet(&coding, IRR_AGBIR_47K, (uint16_t[]){0x1234, 0, 0xFFFF}, 3, &good);
    irr_agbir_burst_t bad[5] = {good, good, good, good, good};
    bad[0].words[4]++;
    bad[1].words[0]++;
    bad[2].count--;
    bad[3].count++;
    static const char *const errors[] = {
        "checksum 1581 instead of 1580",
        "class 4E is not the profile's",
        "it breaks off after 4 halfwords",
        "it goes on beyond its header's size after 5 halfwords",
        "a pulse is missing or out of place after 1 halfwords",
    };
    for (size_t i = 0; i < IRR_COUNT(bad); i++) {
        irr_capture_t signal = {0};
        append(&signal, &coding, 0, &good, 0);
        append(&signal, &coding, 0, &bad[i], 2 * IRR_MS);
        if (i == 4) {
            /* The header has 8 pulses and the next byte 4; then comes a start pulse. */
            irrelay_edge_t *start = signal.edges + signal.edge_count / 2 + 2 * (8 + 4);
            signal.edge_count -= 2;
            memmove(start, start + 2,
                    (size_t)(signal.edges + signal.edge_count - start) * sizeof *start);
        }
        append(&signal, &coding, 0, &good, 2 * IRR_MS);
        units_t units = units_decode(&signal, NULL);
        assert_int_equal(units.count, 3);
        assert_string_equal(units.items[1].error, errors[i]);
        assert_unit_is(&units.items[2], &good);
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void a_remote_controls_carrier_is_not_ours(void **state)
{
    (void)state;
    for (int64_t hz = 30000; hz <= 60000; hz += 1000) {
        for (int flashes = 1; flashes < 200; flashes++) {
            irrelay_edge_t edges[400];
            irr_train_t train = {edges, IRR_COUNT(edges)};
            for (int i = 0; i < flashes; i++) {
                irr_train_pulse(&train, IRR_SECOND / hz / 3, IRR_SECOND / hz);
            }
            size_t count = (size_t)irr_min((int64_t)train.count, IRR_MATCH_MAX_EDGES);
            int64_t until_ns = count < train.count ? edges[count].time_ns : IRR_SECOND;
            assert_int_equal(irr_libagbir.decoder->match(edges, count, until_ns, NULL),
                             IRR_MATCH_NO);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(conversations_survive_a_noisy_sensor),
        cmocka_unit_test(a_profile_replaces_every_constant),
        cmocka_unit_test(a_packet_is_held_whole_under_any_profile),
        cmocka_unit_test(damage_is_named_and_the_next_packet_decodes),
        cmocka_unit_test(a_remote_controls_carrier_is_not_ours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
