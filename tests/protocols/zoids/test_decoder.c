#include "proto/protocols/zoids/coding.h"
#include "proto/protocols/zoids/meaning.h"
#include "proto/protocols/zoids/zoids.h"
#include "tests/support/signals.h"

#include <stdio.h>
#include <string.h>

#define MAX_EDGES 8192

/* How a sender might time its commands. */
typedef struct {
    int64_t mini_ns;
    int flashes;
} sender_t;

/* Appends bursts with Short and Medium gaps between them, which are 16 and 40 minis. */
static void append_gaps(irr_capture_t *signal, const char *gaps, sender_t sender)
{
    irrelay_edge_t edges[MAX_EDGES];
    irr_train_t train = {edges, MAX_EDGES};
    for (size_t i = 0; i <= strlen(gaps); i++) {
        for (int flash = 1; flash < sender.flashes; flash++) {
            irr_train_pulse(&train, 3 * IRR_US, sender.mini_ns);
        }
        irr_train_pulse(&train, 3 * IRR_US, (gaps[i] == 'M' ? 40 : 16) * sender.mini_ns);
    }
    signal_append(signal, &(irr_capture_t){edges, .edge_count = train.count}, 110 * IRR_MS);
}

static void append_code(irr_capture_t *signal, uint16_t code)
{
    irrelay_edge_t edges[IRR_ZOIDS_EDGES];
    irr_train_t train = {edges, IRR_ZOIDS_EDGES};
    irr_zoids_encode(&train, code);
    assert_int_equal(train.count, IRR_ZOIDS_EDGES);
    signal_append(signal, &(irr_capture_t){edges, .edge_count = train.count}, 110 * IRR_MS);
}

static void assert_command(const kept_unit_t *unit, unsigned code, const char *meaning)
{
    assert_string_equal(unit->protocol, "zoids");
    assert_null(unit->error);
    char expected[80];
    snprintf(expected, sizeof expected, "\"kind\":\"command\",\"data\":\"%04x\"", code);
    assert_non_null(strstr(unit->json, expected));
    snprintf(expected, sizeof expected, "\"meaning\":\"%s\"", meaning ? meaning : "");
    assert_true(!meaning || strstr(unit->json, expected));
}

static const struct {
    const char *gaps, *name, *meaning;
    int toy, code;
} published[] = {
    {"MSSSSSSSMSMS", "fire", "toy 1: fire", 1, 0x80A},
    {"MSSSSSSSMSSM", "jump", "toy 1: jump", 1, 0x809},
    {"MSSSMSMSSSSS", "forward", "toy 1: forward", 1, 0x8A0},
    {"MSSSMSSSSSSM", "backward", "toy 1: backward", 1, 0x881},
    {"MSSMSSMMSSMS", "start", "toy 1: start of match", 1, 0x932},
    {"MSMSSSSSMSMM", "fire", "toy 2: fire", 2, 0xA0B},
    {"MSMSSSSSMSSS", "jump", "toy 2: jump", 2, 0xA08},
    {"MSMSMSMSSSSM", "forward", "toy 2: forward", 2, 0xAA1},
    {"MSMSMSSSSSSS", "backward", "toy 2: backward", 2, 0xA80},
    {"MSMMSSMMSSMM", "start", "toy 2: start of match", 2, 0xB33},
};

static void the_published_sequences_decode_whatever_the_bursts(void **state)
{
    (void)state;
    static const sender_t senders[] = {{18100, 12}, {20000, 36}, {19000, 100}, {19000, 1}};
    for (size_t i = 0; i < IRR_COUNT(published) * IRR_COUNT(senders); i++) {
        size_t which = i / IRR_COUNT(senders);
        irr_capture_t signal = {0};
        append_gaps(&signal, published[which].gaps, senders[i % IRR_COUNT(senders)]);
        units_t units = units_decode(&signal, NULL);
        assert_int_equal(units.count, 1);
        assert_command(&units.items[0], published[which].code, published[which].meaning);
        assert_int_equal(irr_zoids_code(published[which].name, published[which].toy),
                         published[which].code);
        units_free(&units);
        irr_capture_free(&signal);
    }
    assert_int_equal(irr_zoids_code("sideways", 1), -1);
}

static void every_name_has_its_own_meaning(void **state)
{
    (void)state;
    irr_capture_t signal = {0};
    size_t count = 0;
    for (; irr_zoids_commands[count].name; count++) {
        append_code(&signal, (uint16_t)irr_zoids_code(irr_zoids_commands[count].name, 2));
    }
    units_t units = units_decode(&signal, NULL);
    assert_int_equal(units.count, count);
    for (size_t i = 0; i < count; i++) {
        const char *meaning = strstr(units.items[i].json, "\"meaning\":\"toy 2: ");
        assert_non_null(meaning);
        assert_null(strstr(meaning, "unknown"));
        assert_non_null(strstr(units.items[i].json, "\"odd_parity\":true"));
        for (size_t other = 0; other < i; other++) {
            assert_null(strstr(units.items[other].json, meaning));
        }
    }
    units_free(&units);
    irr_capture_free(&signal);
}

static void codes_survive_a_noisy_sensor(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 300; seed++) {
        rng_t rng = {seed};
        irr_capture_t signal = {0};
        uint16_t codes[6];
        for (size_t i = 0; i < IRR_COUNT(codes); i++) {
            append_code(&signal, codes[i] = (uint16_t)rng_between(&rng, 0x800, 0xBFF));
        }
        noise_t noise = {
            .stretch_ns = rng_between(&rng, -3, 12) * IRR_US,
            .drift_ppm = (int)rng_between(&rng, -80, 80),
            .error_permille = 50,
            .jitter_ns = 500,
            .stray_percent = 50,
            .stray_gap_ns = 20 * IRR_MS,
        };
        signal_add_noise(&signal, &noise, &rng);
        units_t units = units_decode(&signal, NULL);
        size_t found = 0;
        for (size_t i = 0; i < units.count; i++) {
            if (strcmp(units.items[i].protocol, "raw") != 0) {
                assert_in_range(found, 0, IRR_COUNT(codes) - 1);
                assert_command(&units.items[i], codes[found++], NULL);
            }
        }
        assert_int_equal(found, IRR_COUNT(codes));
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void a_receiver_may_remove_the_carrier(void **state)
{
    (void)state;
    irrelay_edge_t edges[2 * (IRR_ZOIDS_BITS + 1)];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    for (int bit = IRR_ZOIDS_BITS - 1; bit >= -1; bit--) {
        bool one = bit >= 0 && (0xAA1 >> bit & 1);
        irr_train_pulse(&train, 570 * IRR_US, (one ? 1330 : 860) * IRR_US);
    }
    units_t units = units_decode(&(irr_capture_t){edges, .edge_count = train.count}, NULL);
    assert_int_equal(units.count, 1);
    assert_command(&units.items[0], 0xAA1, "toy 2: forward");
    units_free(&units);
}

/* NEC's and RC-5's spaces, on a carrier like ours. */
static void a_remote_control_is_not_taken_for_a_toy(void **state)
{
    (void)state;
    static const int64_t spaces_us[] = {562, 610, 889};
    for (size_t i = 0; i < IRR_COUNT(spaces_us); i++) {
        irrelay_edge_t edges[IRR_MATCH_MAX_EDGES];
        irr_train_t train = {edges, IRR_COUNT(edges)};
        for (int flash = 1; !train.overflowed; flash++) {
            irr_train_pulse(&train, 6 * IRR_US, flash % 70 ? 17857 : spaces_us[i] * IRR_US);
        }
        int64_t until_ns = edges[train.count - 1].time_ns;
        assert_int_equal(irr_zoids.decoder->match(edges, train.count, until_ns, NULL),
                         IRR_MATCH_NO);
    }
}

static void damage_is_named_and_the_next_command_decodes(void **state)
{
    (void)state;
    const sender_t sender = {19000, 24};
    irr_capture_t signal = {0};
    append_gaps(&signal, "MSSSMSMSS", sender);
    append_gaps(&signal, "MSSSMSMSSSSSM", sender);
    append_code(&signal, 0x809);
    units_t units = units_decode(&signal, NULL);
    assert_int_equal(units.count, 3);
    assert_string_equal(units.items[0].error, "9 bits instead of 12");
    assert_string_equal(units.items[1].error, "13 bits instead of 12");
    assert_command(&units.items[2], 0x809, "toy 1: jump");
    units_free(&units);
    irr_capture_free(&signal);
}

static void a_command_is_open_until_it_is_whole(void **state)
{
    (void)state;
    irr_capture_t signal = {0};
    append_code(&signal, 0xBFF);
    units_t units = {0};
    irr_decoder_t *decoder = irr_decoder_new(NULL, units_sink(&units));
    for (size_t i = 0; i < signal.edge_count; i++) {
        irr_decoder_advance(decoder, signal.edges[i].time_ns);
        irr_decoder_edges(decoder, &signal.edges[i], 1);
        assert_int_equal(irr_decoder_open_since(decoder), signal.edges[0].time_ns);
    }
    irr_decoder_advance(decoder, signal.edges[signal.edge_count - 1].time_ns + 2 * IRR_MS);
    assert_int_equal(irr_decoder_open_since(decoder), IRR_NEVER);
    assert_int_equal(units.count, 1);
    irr_decoder_free(decoder);
    units_free(&units);
    irr_capture_free(&signal);
}

static void the_first_flash_may_be_clipped(void **state)
{
    (void)state;
    irr_capture_t signal = {0};
    append_code(&signal, 0x8A0);
    signal.edges[0].time_ns = signal.edges[2].time_ns - 10 * IRR_US;
    signal.edges[1].time_ns = signal.edges[0].time_ns + 200;
    units_t units = units_decode(&signal, NULL);
    assert_int_equal(units.count, 1);
    assert_command(&units.items[0], 0x8A0, "toy 1: forward");
    units_free(&units);
    irr_capture_free(&signal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_sequences_decode_whatever_the_bursts),
        cmocka_unit_test(every_name_has_its_own_meaning),
        cmocka_unit_test(codes_survive_a_noisy_sensor),
        cmocka_unit_test(the_first_flash_may_be_clipped),
        cmocka_unit_test(a_receiver_may_remove_the_carrier),
        cmocka_unit_test(a_remote_control_is_not_taken_for_a_toy),
        cmocka_unit_test(damage_is_named_and_the_next_command_decodes),
        cmocka_unit_test(a_command_is_open_until_it_is_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
