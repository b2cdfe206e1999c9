/* The decoder against light recorded from the real games. */
#include "tests/protocols/mystery_gift/expected.h"

#include <string.h>

#define BOTH_SIDES (-1)

typedef struct {
    const units_t *units;
    size_t next;
    int side;         /* the only one that was decoded, or BOTH_SIDES */
    bool exact_times; /* the signal has no noise */
} cursor_t;

/* Returns NULL for a side that was left out. */
static const kept_unit_t *take(cursor_t *cursor, int side, const char *kind)
{
    if (cursor->side != BOTH_SIDES && cursor->side != side) {
        return NULL;
    }
    const units_t *units = cursor->units;
    while (!cursor->exact_times && cursor->next < units->count &&
           strcmp(units->items[cursor->next].protocol, "raw") == 0) {
        cursor->next++;
    }
    assert_true(cursor->next < units->count);
    const kept_unit_t *unit = &units->items[cursor->next++];
    assert_string_equal(unit->protocol, "mystery-gift");
    assert_string_equal(unit->kind, kind);
    assert_int_equal(unit->side, side);
    return unit;
}

static void check_answer(cursor_t *cursor, const expected_line_t *line)
{
    bool hello = strcmp(line->kind, "hello") == 0;
    const char *reply = cursor->side == BOTH_SIDES ? "reply" : "hello";
    const kept_unit_t *unit = take(cursor, !line->side, hello ? reply : "status");
    if (unit) {
        assert_null(unit->error);
        assert_int_equal(unit->size, !hello);
        assert_true(hello || unit->data[0] == 0x6C);
    }
}

static void check_line(cursor_t *cursor, const expected_line_t *line)
{
    bool refusal = strcmp(line->kind, "negative-ack") == 0;
    bool cut_short = strcmp(line->kind, "block") == 0 && !line->answered;
    const kept_unit_t *unit = take(cursor, line->side, refusal ? "status" : line->kind);
    if (unit) {
        assert_true(!cursor->exact_times || unit->start_ns == line->time_ns);
        assert_int_equal(unit->error != NULL, refusal || cut_short);
        assert_true(cut_short ? unit->size > 0 && unit->size < line->size
                              : unit->size == line->size);
        assert_true(unit->size == 0 || memcmp(unit->data, line->data, unit->size) == 0);
        assert_true(!cut_short || strstr(unit->error, "the data breaks off after"));
    }
    if (line->answered) {
        check_answer(cursor, line);
    }
}

static void check_capture(const char *name, int side, const noise_t *noise, uint64_t seed)
{
    expected_t expected = expected_load(name);
    if (noise) {
        signal_add_noise(&expected.signal, noise, &(rng_t){seed});
    }
    if (side != BOTH_SIDES) {
        signal_keep_side(&expected.signal, side);
    }
    units_t units = units_decode(&expected.signal, NULL);
    cursor_t cursor = {&units, 0, side, !noise};
    for (size_t i = 0; i < expected.count; i++) {
        check_line(&cursor, &expected.lines[i]);
    }
    for (; cursor.next < units.count; cursor.next++) {
        assert_true(noise && strcmp(units.items[cursor.next].protocol, "raw") == 0);
    }
    units_free(&units);
    irr_capture_free(&expected.signal);
}

static void every_capture_decodes_whole_and_side_by_side(void **state)
{
    (void)state;
    for (size_t i = 0; i < EXPECTED_CAPTURES; i++) {
        for (int side = BOTH_SIDES; side < 2; side++) {
            check_capture(expected_captures[i], side, NULL, 0);
        }
    }
}

static void every_capture_decodes_through_a_flawed_sensor(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 96; seed++) {
        rng_t rng = {seed};
        noise_t noise = {
            .stretch_ns = rng_between(&rng, -35, 70) * IRR_US,
            .drift_ppm = (int)rng_between(&rng, -80, 80),
            .error_permille = 40,
            .jitter_ns = 4 * IRR_US,
            .stray_percent = 30,
            .stray_gap_ns = 2300 * IRR_US,
        };
        check_capture(expected_captures[seed % EXPECTED_CAPTURES], (int)(seed % 3) - 1, &noise,
                      seed);
    }
}

static void assert_some_unit_says(const units_t *units, const char *text)
{
    for (size_t i = 0; i < units->count; i++) {
        if (strstr(units->items[i].json, text)) {
            return;
        }
    }
    fail_msg("no unit says %s", text);
}

static void records_are_explained(void **state)
{
    (void)state;
    expected_t expected = expected_load("mg-basic-a-starts");
    units_t units = units_decode(&expected.signal, NULL);
    assert_some_unit_says(&units, "\"meaning\":\"KRIS offers a decoration\"");
    assert_some_unit_says(&units, "\"name\":\"ETHAN\",\"trainer_id\":48879,\"caught\":17");
    assert_some_unit_says(&units, "ETHAN's party: No. 158 at level 14, No. 16 at level 9\"");
    units_free(&units);
    irr_capture_free(&expected.signal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_capture_decodes_whole_and_side_by_side),
        cmocka_unit_test(every_capture_decodes_through_a_flawed_sensor),
        cmocka_unit_test(records_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
