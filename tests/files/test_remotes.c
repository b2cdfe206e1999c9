/* A stated carrier keeps remote controls from passing for games, and changes nothing for games. */
#include "proto/protocols/decoder.h"
#include "client/files/input.h"
#include "proto/base/hash.h"
#include "tests/support/test.h"

#include <glob.h>

#define CARRIER_HZ 38000

typedef struct {
    size_t units, of_games;
    uint64_t hash;
} tally_t;

static void count_unit(void *user, const irr_unit_t *unit)
{
    tally_t *tally = user;
    tally->units++;
    tally->of_games += strcmp(unit->protocol, "raw") != 0;
    tally->hash = irr_hash_word(irr_hash(tally->hash, unit->kind, strlen(unit->kind)),
                                (uint64_t)unit->start_ns);
}

static tally_t decode(const irrelay_edge_t *edges, size_t count, int32_t carrier_hz)
{
    tally_t tally = {0};
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){count_unit, &tally});
    assert_true(irr_decoder_set_carrier(decoder, carrier_hz));
    irr_decoder_edges(decoder, edges, count);
    irr_decoder_finish(decoder);
    irr_decoder_free(decoder);
    return tally;
}

static void every_game_decodes_the_same_on_a_carrier(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob(TESTS_DIR "/captures/*.edges", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        irr_capture_t capture = {0};
        assert_true(input_load("test", found.gl_pathv[i], NULL, &capture, NULL));
        if (decode(capture.edges, capture.edge_count, CARRIER_HZ).hash !=
            decode(capture.edges, capture.edge_count, 0).hash) {
            fail_msg("%s", found.gl_pathv[i]);
        }
        irr_capture_free(&capture);
    }
    globfree(&found);
}

static void a_lone_hello_stays_one(void **state)
{
    (void)state;
    const irrelay_edge_t hello[] = {
        {0, 0, true}, {241 * IRR_US, 0, false}, {792 * IRR_US, 0, true}, {1132 * IRR_US, 0, false}};
    assert_int_equal(decode(hello, IRR_COUNT(hello), CARRIER_HZ).of_games, 1);
}

/* XMP sends two halves of eight digits, each digit as the length of a space. */
static void no_xmp_code_is_a_game(void **state)
{
    (void)state;
    rng_t rng = {1};
    size_t mistaken_without_carrier = 0;
    for (int code = 0; code < 2000; code++) {
        irrelay_edge_t edges[2 * 18];
        int64_t now_us = 0;
        for (size_t pulse = 0; pulse < IRR_COUNT(edges) / 2; pulse++) {
            edges[2 * pulse] = (irrelay_edge_t){now_us * IRR_US, 0, true};
            now_us += rng_between(&rng, 180, 260);
            edges[2 * pulse + 1] = (irrelay_edge_t){now_us * IRR_US, 0, false};
            now_us += pulse == 8 ? 13800 : 760 + 136 * rng_between(&rng, 0, 15);
        }
        mistaken_without_carrier += decode(edges, IRR_COUNT(edges), 0).of_games > 0;
        tally_t tally = decode(edges, IRR_COUNT(edges), CARRIER_HZ);
        assert_true(tally.units > 0);
        assert_int_equal(tally.of_games, 0);
    }
    assert_true(mistaken_without_carrier > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_game_decodes_the_same_on_a_carrier),
        cmocka_unit_test(a_lone_hello_stays_one),
        cmocka_unit_test(no_xmp_code_is_a_game),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
