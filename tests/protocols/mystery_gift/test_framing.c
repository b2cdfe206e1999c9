/* Encoding and then decoding, at every known pace and with damage. */
#include "proto/protocols/mystery_gift/coding.h"
#include "proto/protocols/mystery_gift/decoder.h"
#include "proto/protocols/mystery_gift/mystery_gift.h"
#include "tests/support/signals.h"

#include <string.h>

#define BLOCKS 3
#define UNITS_PER_BLOCK 4 /* hello, reply, block, status */

typedef struct {
    uint8_t data[BLOCKS][IRR_GIFT_MAX_BLOCK_BYTES];
    uint8_t sizes[BLOCKS];
    size_t first_edges[BLOCKS], last_edges[BLOCKS];
    irrelay_edge_t edges[BLOCKS * 4400];
    size_t count;
} talk_t;

static irr_gift_pulse_t pulse_us(int light, int dark)
{
    return (irr_gift_pulse_t){light * IRR_US, dark * IRR_US};
}

static irr_gift_pace_t gold_pace(void)
{
    irr_gift_pace_t pace = irr_gift_console_pace;
    pace.hello = pulse_us(153, 641);
    pace.lead = pulse_us(153, 839);
    pace.zero = pulse_us(57, 126);
    pace.one = pulse_us(57, 309);
    pace.hello_end_ns = 153 * IRR_US;
    pace.before_frame_ns = 702 * IRR_US;
    return pace;
}

/* As measured on a real Game Boy Color. */
static irr_gift_pace_t hardware_pace(void)
{
    irr_gift_pace_t pace = irr_gift_console_pace;
    pace.hello = pulse_us(126, 537);
    pace.lead = pulse_us(126, 725);
    pace.zero = pulse_us(52, 120);
    pace.one = pulse_us(52, 299);
    pace.stop_ns = 109 * IRR_US;
    pace.before_frame_ns = 620 * IRR_US;
    return pace;
}

static irr_gift_pace_t toy_pace(void)
{
    irr_gift_pace_t pace = irr_gift_console_pace;
    pace.hello = pulse_us(137, 605);
    pace.zero = pulse_us(62, 134);
    pace.one = pulse_us(50, 282);
    pace.before_reply_ns = 1780 * IRR_US;
    return pace;
}

static irr_gift_pace_t long_pulse_pace(int light_us, irr_gift_pulse_t zero, irr_gift_pulse_t one)
{
    irr_gift_pace_t pace = irr_gift_slow_pace;
    pace.hello = pulse_us(light_us, 7078 - light_us);
    pace.lead.light_ns = pace.stop_ns = light_us * IRR_US;
    pace.zero = zero;
    pace.one = one;
    return pace;
}

/* The sides take turns to send a block of random bytes. */
static void make_talk(talk_t *talk, const irr_gift_pace_t *pace, int max_size, rng_t *rng)
{
    irr_train_t train = {talk->edges, IRR_COUNT(talk->edges), .now_ns = IRR_SECOND};
    for (int i = 0; i < BLOCKS; i++) {
        talk->sizes[i] = (uint8_t)rng_between(rng, i > 0, max_size);
        for (int j = 0; j < talk->sizes[i]; j++) {
            talk->data[i][j] = (uint8_t)rng_next(rng);
        }
        train.side = i % 2;
        train.now_ns += pace->before_call_ns;
        irr_gift_encode_hello(&train, pace);
        train.side ^= 1;
        train.now_ns += pace->before_reply_ns;
        irr_gift_encode_hello(&train, pace);
        train.side ^= 1;
        train.now_ns += pace->before_first_header_ns;
        talk->first_edges[i] = train.count;
        irr_gift_encode_block(&train, pace, talk->data[i], talk->sizes[i]);
        talk->last_edges[i] = train.count - 1;
        train.side ^= 1;
        train.now_ns += pace->before_status_ns;
        irr_gift_encode_frame(&train, pace, (uint8_t[]){IRR_GIFT_STATUS_GOOD}, 1);
    }
    assert_false(train.overflowed);
    talk->count = train.count;
}

static bool has_block(const units_t *units, const talk_t *talk, int index)
{
    for (const kept_unit_t *unit = units->items; unit < units->items + units->count; unit++) {
        if (!unit->error && strcmp(unit->kind, "block") == 0 && unit->side == index % 2 &&
            unit->size == talk->sizes[index] &&
            (unit->size == 0 || memcmp(unit->data, talk->data[index], unit->size) == 0)) {
            return true;
        }
    }
    return false;
}

static void check_pace(const irr_gift_pace_t *pace, int error_permille)
{
    static talk_t talk;
    for (uint64_t seed = 0; seed < 40; seed++) {
        rng_t rng = {seed};
        make_talk(&talk, pace, seed % 4 ? 40 : IRR_GIFT_MAX_BLOCK_BYTES, &rng);
        irr_capture_t signal = signal_of_edges(talk.edges, talk.count);
        noise_t noise = {
            .stretch_ns = rng_between(&rng, -30, 60) * IRR_US,
            .drift_ppm = (int)rng_between(&rng, -80, 80),
            .error_permille = error_permille,
            .jitter_ns = 3 * IRR_US,
        };
        signal_add_noise(&signal, &noise, &rng);
        units_t units = units_decode(&signal, NULL);
        assert_int_equal(units_count(&units, NULL, true), BLOCKS * UNITS_PER_BLOCK);
        assert_int_equal(units.count, BLOCKS * UNITS_PER_BLOCK);
        for (int i = 0; i < BLOCKS; i++) {
            assert_true(has_block(&units, &talk, i));
        }
        units_free(&units);
        irr_capture_free(&signal);
    }
}

static void every_game_and_toy_survives_a_sensor(void **state)
{
    (void)state;
    irr_gift_pace_t paces[] = {irr_gift_console_pace, irr_gift_fast_pace, gold_pace(),
                               hardware_pace(), toy_pace()};
    for (size_t i = 0; i < IRR_COUNT(paces); i++) {
        check_pace(&paces[i], 50);
    }
}

static void slow_talk_survives_a_sensor(void **state)
{
    (void)state;
    check_pace(&irr_gift_slow_pace, 40);
    irr_gift_pace_t pace = long_pulse_pace(1000, irr_gift_slow_pace.zero, pulse_us(1000, 2300));
    check_pace(&pace, 40);
    /* These zeros are so long that the console's counter wraps, which leaves little margin. */
    pace = long_pulse_pace(1700, pulse_us(1700, 2340), pulse_us(1700, 2000));
    check_pace(&pace, 20);
}

typedef enum {
    LOSE_PULSE,
    ADD_PULSE,
    FLIP_BIT,
    DAMAGES,
} damage_t;

/* Damages the pulse that rises at edges[at]. */
static void do_damage(talk_t *talk, damage_t damage, size_t at)
{
    irrelay_edge_t *edge = &talk->edges[at];
    size_t rest = talk->count - at - 2;
    if (damage == LOSE_PULSE) {
        memmove(edge, edge + 2, rest * sizeof *edge);
        talk->count -= 2;
    } else if (damage == ADD_PULSE) {
        memmove(edge + 4, edge + 2, rest * sizeof *edge);
        edge[2] = (irrelay_edge_t){edge[1].time_ns + 40 * IRR_US, edge->side, true};
        edge[3] = (irrelay_edge_t){edge[1].time_ns + 80 * IRR_US, edge->side, false};
        talk->count += 2;
    } else {
        int64_t shift_ns = irr_gift_bit(edge[2].time_ns - edge->time_ns) ? -183 : 183;
        for (size_t i = 0; i < rest; i++) {
            edge[2 + i].time_ns += shift_ns * IRR_US;
        }
    }
}

static void damage_is_reported_and_the_next_block_decodes(void **state)
{
    (void)state;
    static talk_t talk;
    int reported = 0, trials = 1500;
    for (int seed = 0; seed < trials; seed++) {
        rng_t rng = {(uint64_t)seed};
        make_talk(&talk, &irr_gift_console_pace, 12, &rng);
        int64_t pulses = (int64_t)(talk.last_edges[0] - talk.first_edges[0]) / 2;
        do_damage(&talk, seed % DAMAGES,
                  talk.first_edges[0] + 2 * (size_t)rng_between(&rng, 0, pulses - 1));
        irr_capture_t signal = signal_of_edges(talk.edges, talk.count);
        if (seed % 2) {
            signal_keep_side(&signal, 0);
        }
        units_t units = units_decode(&signal, NULL);
        /* Some of these only move a lead or a stop pulse, and do no harm. */
        bool harmless = has_block(&units, &talk, 0);
        assert_true(harmless || units_count(&units, "block", false) > 0);
        assert_int_equal(units_count(&units, "block", true), harmless + (seed % 2 ? 1 : 2));
        assert_true(has_block(&units, &talk, 2));
        reported += !harmless;
        units_free(&units);
        irr_capture_free(&signal);
    }
    assert_in_range(reported, trials * 9 / 10, trials);
}

static void check_cause(const uint8_t header[2], const uint8_t sum[2], const char *cause)
{
    const irr_gift_pace_t *pace = &irr_gift_console_pace;
    irrelay_edge_t edges[128];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_gift_encode_frame(&train, pace, header, 2);
    train.now_ns += pace->before_frame_ns;
    irr_gift_encode_frame(&train, pace, (uint8_t[]){0x96}, 1);
    train.now_ns += pace->before_frame_ns;
    if (sum) {
        irr_gift_encode_frame(&train, pace, sum, 2);
    }
    irr_capture_t signal = signal_of_edges(edges, train.count);
    units_t units = units_decode_as(&irr_mystery_gift, &signal, NULL);
    assert_int_equal(units.count, 1);
    assert_string_equal(units.items[0].error, cause);
    units_free(&units);
    irr_capture_free(&signal);
}

static void damage_has_a_cause(void **state)
{
    (void)state;
    const uint8_t header[] = {0x5A, 1}, sum[] = {0xF1, 0};
    check_cause(header, (uint8_t[]){0xF1, 1},
                "the checksum is 01F1, but the block adds up to 00F1");
    check_cause(header, NULL, "the checksum breaks off");
    check_cause((uint8_t[]){0x5A, 9}, sum, "the data breaks off after 1 of 9 bytes");
    check_cause((uint8_t[]){0x5B, 1}, sum,
                "a frame begins with 5B, which is neither a header nor a status");
}

static void other_signals_are_not_claimed(void **state)
{
    (void)state;
    const char *others[] = {"captures/tcg-pop-a-starts.edges", "captures/kiss-file-plain.edges"};
    for (size_t i = 0; i < IRR_COUNT(others); i++) {
        irr_capture_t signal = signal_load(others[i]);
        const irrelay_edge_t *edges = signal.edges;
        for (size_t at = 1; at + IRR_MATCH_MAX_EDGES < signal.edge_count; at++) {
            if (edges[at].on && edges[at].time_ns - edges[at - 1].time_ns >= IRR_MS) {
                assert_int_equal(irr_gift_decoder.match(edges + at, IRR_MATCH_MAX_EDGES,
                                                        edges[at + IRR_MATCH_MAX_EDGES].time_ns,
                                                        NULL),
                                 IRR_MATCH_NO);
            }
        }
        irr_capture_free(&signal);
    }
}

static void a_plain_train_is_no_hello(void **state)
{
    (void)state;
    for (int64_t period_ns = 500 * IRR_US; period_ns < 9 * IRR_MS; period_ns += 50 * IRR_US) {
        irrelay_edge_t edges[48];
        irr_train_t train = {edges, IRR_COUNT(edges)};
        for (int i = 0; i < 24; i++) {
            irr_train_pulse(&train, 200 * IRR_US, period_ns);
        }
        assert_int_equal(irr_gift_decoder.match(edges, train.count, IRR_SECOND, NULL),
                         IRR_MATCH_NO);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_game_and_toy_survives_a_sensor),
        cmocka_unit_test(slow_talk_survives_a_sensor),
        cmocka_unit_test(damage_is_reported_and_the_next_block_decodes),
        cmocka_unit_test(damage_has_a_cause),
        cmocka_unit_test(a_plain_train_is_no_hello),
        cmocka_unit_test(other_signals_are_not_claimed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
