/* What the one-way toys send, as the decoder sees it. */
#include "proto/protocols/full_changer/coding.h"
#include "proto/protocols/full_changer/full_changer.h"
#include "proto/protocols/raw/lights.h"
#include "tests/support/signals.h"

#include <string.h>

static irrelay_edge_t edges[IRR_NEC_MAX_EDGES];

static irr_train_t new_train(void)
{
    return (irr_train_t){edges, IRR_COUNT(edges), .now_ns = IRR_SECOND};
}

/* Fails unless the train is one unit whose JSON holds `text`. `protocol` may be NULL. */
static void assert_decodes(const irr_train_t *train, const irr_protocol_t *protocol,
                           const char *text)
{
    assert_false(train->overflowed);
    const irr_capture_t signal = {train->edges, .edge_count = train->count};
    units_t units =
        protocol ? units_decode_as(protocol, &signal, NULL) : units_decode(&signal, NULL);
    assert_int_equal(units.count, 1);
    if (!strstr(units.items[0].json, text)) {
        fail_msg("%s is not in %s", text, units.items[0].json);
    }
    units_free(&units);
}

static void a_damaged_character_says_what_is_wrong(void **state)
{
    (void)state;
    irr_train_t train = new_train();
    irr_changer_encode(&train, 70);
    assert_decodes(&train, NULL, "\"data\":\"46\"");
    edges[6].time_ns -= 20 * IRR_US;
    edges[7].time_ns -= 20 * IRR_US;
    assert_decodes(&train, &irr_full_changer, "\"ok\":false");
    train.count = 20;
    assert_decodes(&train, &irr_full_changer, "it breaks off");
    train = new_train();
    irr_changer_encode(&train, 71);
    assert_decodes(&train, &irr_full_changer, "no such character");
    assert_decodes(&train, NULL, "\"protocol\":\"raw\"");
}

static void a_remote_and_a_lamp_are_named(void **state)
{
    (void)state;
    irr_train_t train = new_train();
    irr_raw_encode_nec(&train, 4, 0xA7);
    assert_decodes(&train, NULL, "a remote, address 4, command 167");
    static const int flickers_hz[] = {0, 100, 120};
    for (size_t i = 0; i < IRR_COUNT(flickers_hz); i++) {
        train = new_train();
        irr_raw_encode_lamp(&train, flickers_hz[i]);
        assert_decodes(&train, NULL, "\"source\":\"lamp\"");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damaged_character_says_what_is_wrong),
        cmocka_unit_test(a_remote_and_a_lamp_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
