/* Every written format reads back the same within its resolution, and says what it lost. */
#include "tests/signal/formats/memory_file.h"

#include <stdlib.h>
#include <string.h>

#define PRONTO_STEP_NS 2413
#define PRONTO_38_KHZ_STEP_NS 26296

static const char *const captures[] = {
    "captures/mg-basic-a-starts.edges", "captures/mg-lone.edges",
    "captures/tcg-pop-a-starts.edges",  "captures/tcg-send-card-lone.edges",
    "captures/kiss-file-plain.edges",
};

static reading_t write_and_read(const char *format, const irr_capture_t *signal,
                                const irr_signal_info_t *info, char notes[TEXT_BYTES])
{
    writing_t writing = write_signal(format, signal, info);
    assert_true(writing.ok);
    reading_t reading = read_bytes(writing.bytes, writing.size, 4096, NULL);
    assert_string_equal(reading.error, "");
    assert_string_equal(reading.notes, "");
    memcpy(notes, writing.notes, TEXT_BYTES);
    free(writing.bytes);
    return reading;
}

/* Times are compared from the first edge on, so an error that adds up would show. */
static void assert_same_light(const irr_capture_t *read, const irr_capture_t *written,
                              int64_t step_ns)
{
    assert_int_equal(read->edge_count, written->edge_count);
    int64_t shift_ns = step_ns ? written->edges[0].time_ns : 0;
    for (size_t i = 0; i < read->edge_count; i++) {
        int64_t error_ns = read->edges[i].time_ns + shift_ns - written->edges[i].time_ns;
        assert_true(llabs(error_ns) <= (step_ns ? step_ns / 2 + 10 : 0));
        assert_int_equal(read->edges[i].on, written->edges[i].on);
        assert_int_equal(read->edges[i].side, step_ns ? 0 : written->edges[i].side);
    }
}

static void edges_and_vcd_keep_everything(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * IRR_COUNT(captures); i++) {
        char notes[TEXT_BYTES];
        irr_capture_t signal = signal_load(captures[i / 2]);
        reading_t reading = write_and_read(i % 2 ? "vcd" : "edges", &signal, NULL, notes);
        assert_same_light(&reading.signal, &signal, 0);
        assert_string_equal(notes, "");
        irr_capture_free(&reading.signal);
        irr_capture_free(&signal);
    }
}

static void lists_of_durations_keep_one_side(void **state)
{
    (void)state;
    static const char *const formats[] = {"mode2", "flipper", "pronto"};
    static const int64_t steps_ns[] = {IRR_US, IRR_US, PRONTO_STEP_NS};
    for (size_t i = 0; i < 3 * IRR_COUNT(captures); i++) {
        char notes[TEXT_BYTES];
        irr_capture_t signal = signal_load(captures[i / 3]);
        signal_keep_side(&signal, 0);
        reading_t reading = write_and_read(formats[i % 3], &signal, NULL, notes);
        assert_same_light(&reading.signal, &signal, steps_ns[i % 3]);
        assert_int_equal(reading.info.carrier_hz, 0);
        assert_contains(notes, "times were rounded");
        irr_capture_free(&reading.signal);
        irr_capture_free(&signal);
    }
}

static void a_carrier_survives_every_format(void **state)
{
    (void)state;
    static const char *const formats[] = {"edges", "vcd", "mode2", "ir", "pronto"};
    irr_capture_t signal = signal_of_edges(
        (irrelay_edge_t[]){{0, 0, 1}, {9 * IRR_MS, 0, 0}, {13 * IRR_MS, 0, 1}, {14 * IRR_MS, 0, 0}},
        4);
    for (size_t i = 0; i < IRR_COUNT(formats); i++) {
        char notes[TEXT_BYTES];
        irr_signal_info_t info = {.sides = 1, .carrier_hz = 38000, .duty_percent = 25};
        reading_t reading = write_and_read(formats[i], &signal, &info, notes);
        assert_same_light(&reading.signal, &signal, i == 4 ? PRONTO_38_KHZ_STEP_NS : 0);
        assert_int_equal(reading.info.carrier_hz, i == 4 ? 38029 : 38000);
        assert_true(reading.info.duty_percent == 25 || strstr(notes, "duty cycle"));
        irr_capture_free(&reading.signal);
    }
    irr_capture_free(&signal);
}

static void frames_keep_their_times_and_four_words(void **state)
{
    (void)state;
    static const char *const formats[] = {"multi16", "edges", "vcd"};
    irr_capture_t signal = signal_load("gate-vectors/edge-cases.txt");
    irrelay_frame_t last = {IRR_MAX_TIME_NS, {1, 0xFFFF, 3, 0x8004}};
    assert_true(irr_capture_add_frames(&signal, &last, 1));
    for (size_t i = 0; i < IRR_COUNT(formats); i++) {
        char notes[TEXT_BYTES];
        reading_t reading = write_and_read(formats[i], &signal, NULL, notes);
        assert_int_equal(reading.signal.frame_count, signal.frame_count);
        for (size_t k = 0; k < signal.frame_count; k++) {
            assert_int_equal(reading.signal.frames[k].time_ns, signal.frames[k].time_ns);
            assert_int_equal(reading.signal.frames[k].kind, signal.frames[k].kind);
            assert_memory_equal(reading.signal.frames[k].words, signal.frames[k].words, 8);
        }
        irr_capture_free(&reading.signal);
    }
    irr_capture_free(&signal);
}

static void no_flipper_signal_is_longer_than_a_flipper_reads(void **state)
{
    (void)state;
    irr_capture_t signal = signal_load("captures/kiss-file-plain.edges");
    writing_t writing = write_signal("flipper", &signal, NULL);
    size_t parts = 0;
    for (const char *data = writing.bytes; (data = strstr(data, "data:")) != NULL; parts++) {
        size_t entries = 0;
        for (; *data != '\n'; data++) {
            entries += *data == ' ';
        }
        assert_true(entries <= 1024 && entries % 2 == 1);
    }
    assert_true(parts >= signal.edge_count / 1024);
    assert_contains(writing.notes, "holds 1,024 durations");
    free(writing.bytes);
    irr_capture_free(&signal);
}

static void what_a_format_cannot_hold_is_said(void **state)
{
    (void)state;
    static const struct {
        const char *format, *text, *note;
        const char *written; /* NULL if the format holds nothing of it */
    } cases[] = {
        {"mode2", "0 A 1\n5000 B 1\n6000 A 0\n9000 B 0\n", "the sides were merged", "pulse 9\n"},
        {"mode2", "0 B 1\n9000 B 0\n", "will read back as A", "pulse 9\n"},
        {"mode2", "7000 A 1\n9000 A 0\n", "0.000007 s before it", "pulse 2\n"},
        {"mode2", "0 A 1\n9000 A 0\n10000 A 1\n", "ends with the LED on", "space 1\npulse 1\n"},
        {"mode2", "0 A 1\n100 A 0\n", "were widened", "pulse 1\n"},
        {"mode2", "0 A 1\n9000 A 0\nxfer 1 2\n", "1 frames were left out", "pulse 9\n"},
        {"mode2", "xfer 1 2\n", "cannot hold link transfers"},
        {"multi16", "0 A 1\n9000 A 0\n", "2 edges were left out"},
        {"ir", "0 A 1\n9000 A 0\n", "will send it at 38 kHz", "data: 9\n"},
        {"pronto", "0 A 1\n200000000 A 0\n", "cut to 158 ms", "0100 000A 0001 0000 FFFF "},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        reading_t reading = read_text(cases[i].text, NULL);
        writing_t writing = write_signal(cases[i].format, &reading.signal, &reading.info);
        assert_contains(writing.notes, cases[i].note);
        assert_int_equal(writing.ok, cases[i].written != NULL);
        assert_contains(writing.bytes, cases[i].written ? cases[i].written : "");
        free(writing.bytes);
        irr_capture_free(&reading.signal);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_and_vcd_keep_everything),
        cmocka_unit_test(lists_of_durations_keep_one_side),
        cmocka_unit_test(a_carrier_survives_every_format),
        cmocka_unit_test(frames_keep_their_times_and_four_words),
        cmocka_unit_test(no_flipper_signal_is_longer_than_a_flipper_reads),
        cmocka_unit_test(what_a_format_cannot_hold_is_said),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
