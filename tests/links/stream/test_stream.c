#include "proto/links/stream/cutter.h"
#include "proto/signal/playout.h"
#include "proto/signal/train.h"
#include "tests/support/signals.h"

#include <glob.h>
#include <string.h>

#define MAX_PIECES 4096

typedef struct {
    irr_cutter_t *cutter;
    irr_capture_t all;
    int64_t starts_ns[MAX_PIECES], ends_ns[MAX_PIECES], released_ns[MAX_PIECES];
    size_t count, forced;
    int64_t now_ns;
} pieces_t;

static pieces_t pieces;

static void on_piece(void *user, const irr_span_t *piece, bool forced)
{
    (void)user;
    unsigned lit = 0;
    for (size_t i = 0; piece->edges && i < piece->count; i++) {
        assert_int_not_equal(lit >> piece->edges[i].side & 1, piece->edges[i].on);
        lit ^= 1u << piece->edges[i].side;
    }
    assert_int_equal(lit, 0);
    assert_in_range(piece->count, 1, IRR_MAX_SPAN_EDGES);
    assert_in_range(piece->until_ns - irr_span_start(piece), 0, IRR_MAX_PIECE_NS);
    assert_in_range(pieces.count, 0, MAX_PIECES - 1);
    assert_true(piece->edges ? irr_capture_add_edges(&pieces.all, piece->edges, piece->count)
                             : irr_capture_add_frames(&pieces.all, piece->frames, piece->count));
    pieces.starts_ns[pieces.count] = irr_span_start(piece);
    pieces.released_ns[pieces.count] = pieces.now_ns;
    pieces.ends_ns[pieces.count++] = piece->until_ns;
    pieces.forced += forced;
}

static int reset(void **state)
{
    (void)state;
    irr_cutter_free(pieces.cutter);
    irr_capture_free(&pieces.all);
    memset(&pieces, 0, sizeof pieces);
    pieces.cutter = irr_cutter_new(NULL, on_piece, NULL);
    return pieces.cutter == NULL;
}

/* Feeds everything before `until_ns`, in batches of up to 17 ms. */
static void feed(irr_span_t all, int64_t until_ns, rng_t *rng)
{
    for (size_t done = 0; pieces.now_ns < until_ns;) {
        pieces.now_ns = irr_min(until_ns, pieces.now_ns + rng_between(rng, 1, 17 * IRR_MS));
        irr_span_t batch = {all.edges ? all.edges + done : NULL,
                            all.frames ? all.frames + done : NULL, 0, pieces.now_ns};
        for (; done < all.count && irr_span_time(&all, done) < pieces.now_ns; done++) {
            batch.count++;
        }
        assert_true(irr_cutter_feed(pieces.cutter, &batch));
    }
}

static void assert_units_are_whole(const irr_capture_t *signal)
{
    units_t units = units_decode(signal, NULL);
    assert_true(units.count > 0);
    for (size_t i = 0, piece = 0; i < units.count; i++) {
        for (piece = 0;
             piece + 1 < pieces.count && pieces.starts_ns[piece + 1] <= units.items[i].start_ns;) {
            piece++;
        }
        assert_true(piece + 1 == pieces.count ||
                    units.items[i].end_ns < pieces.starts_ns[piece + 1]);
    }
    units_free(&units);
}

static void check_capture(const irr_capture_t *signal, rng_t *rng)
{
    irr_span_t all = {signal->edges, NULL, signal->edge_count};
    reset(NULL);
    feed(all, signal->edges[signal->edge_count - 1].time_ns + IRR_SECOND, rng);
    assert_int_equal(pieces.forced, 0);
    assert_int_equal(pieces.all.edge_count, signal->edge_count);
    for (size_t i = 0; i < signal->edge_count; i++) {
        assert_int_equal(pieces.all.edges[i].time_ns, signal->edges[i].time_ns);
        assert_int_equal(pieces.all.edges[i].side, signal->edges[i].side);
    }
    assert_units_are_whole(signal);
}

static void every_capture_is_cut_only_between_units(void **state)
{
    (void)state;
    glob_t found;
    rng_t rng = {1};
    assert_int_equal(glob(TESTS_DIR "/captures/*.edges", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        for (int side = -1; side < 2; side++) {
            irr_capture_t signal = signal_load(found.gl_pathv[i] + sizeof TESTS_DIR);
            if (side >= 0) {
                signal_keep_side(&signal, side);
            }
            if (signal.edge_count > 0) {
                check_capture(&signal, &rng);
            }
            irr_capture_free(&signal);
        }
    }
    globfree(&found);
}

static void a_whole_unit_is_let_go_without_waiting_for_the_exchange(void **state)
{
    (void)state;
    irr_capture_t signal = signal_load("captures/mg-basic-a-starts.edges");
    check_capture(&signal, &(rng_t){2});
    assert_true(pieces.count >= 26);
    for (size_t i = 0; i < pieces.count; i++) {
        assert_in_range(pieces.released_ns[i] - pieces.ends_ns[i], 0, 40 * IRR_MS);
    }
    irr_capture_free(&signal);
}

static void gate_loops_cross_whole(void **state)
{
    (void)state;
    irr_capture_t signal = signal_load("gate-vectors/battle-chip-gate.txt");
    irr_span_t all = {NULL, signal.frames, signal.frame_count};
    feed(all, irr_span_end(&all) + 1, &(rng_t){3});
    irr_cutter_finish(pieces.cutter);
    assert_int_equal(pieces.all.frame_count, signal.frame_count);
    assert_units_are_whole(&signal);
    irr_capture_free(&signal);
}

/* Packets of 104.2 kbit/s cells in a coding that no profile knows, 0.5 ms apart and more. */
static void a_packet_in_an_unknown_coding_is_never_split(void **state)
{
    (void)state;
    static irrelay_edge_t edges[IRR_MAX_SPAN_EDGES];
    rng_t rng = {4};
    for (int round = 0; round < 200; round++) {
        irr_train_t train = {edges, IRR_COUNT(edges), .now_ns = 1};
        int64_t cell_ns = (int64_t[]){9597, 21277, 25000}[round % 3];
        for (int64_t pulses = rng_between(&rng, 10, 3000); pulses > 0; pulses--) {
            irr_train_pulse(&train, 2000,
                            cell_ns * rng_between(&rng, 1, rng_next(&rng) % 8 ? 2 : 17));
        }
        reset(NULL);
        feed((irr_span_t){edges, NULL, train.count}, train.now_ns + IRR_SECOND, &rng);
        assert_int_equal(pieces.count, 1);
        assert_int_equal(pieces.all.edge_count, train.count);
    }
}

static void a_signal_that_never_pauses_is_cut_at_the_bound(void **state)
{
    (void)state;
    static irrelay_edge_t edges[100000];
    const int64_t periods_ns[] = {26 * IRR_US, 400 * IRR_US};
    for (size_t i = 0; i < IRR_COUNT(periods_ns); i++) {
        irr_train_t train = {edges, IRR_COUNT(edges)};
        while (train.count < train.capacity) {
            irr_train_pulse(&train, periods_ns[i] / 2, periods_ns[i]);
        }
        reset(NULL);
        feed((irr_span_t){edges, NULL, train.count}, train.now_ns + IRR_SECOND, &(rng_t){5});
        assert_true(pieces.count > 5);
        int64_t light_ns = 0;
        for (size_t edge = 0; edge < pieces.all.edge_count; edge += 2) {
            light_ns += pieces.all.edges[edge + 1].time_ns - pieces.all.edges[edge].time_ns;
        }
        assert_int_equal(light_ns, train.now_ns / 2);
    }
}

static void steady_light_goes_on_in_pieces_that_end_dark(void **state)
{
    (void)state;
    const irrelay_edge_t on = {IRR_MS, 1, true};
    feed((irr_span_t){&on, NULL, 1}, 5 * IRR_SECOND, &(rng_t){6});
    assert_int_equal(pieces.count, 2);
    assert_int_equal(pieces.starts_ns[1], pieces.ends_ns[0]);
    irr_cutter_finish(pieces.cutter);
    assert_int_equal(pieces.count, 3);
    assert_int_equal(pieces.ends_ns[2], 5 * IRR_SECOND);
}

static void play_out_keeps_gaps_until_a_unit_is_late(void **state)
{
    (void)state;
    irr_playout_t playout = {0};
    const int64_t ms = IRR_MS, margin = 20 * IRR_MS;
    assert_int_equal(irr_playout_shift(&playout, 0, 10 * ms, 100 * ms, margin), 120 * ms);
    /* Early, or a little behind: the gap is as it was sent. */
    assert_int_equal(irr_playout_shift(&playout, 12 * ms, 20 * ms, 80 * ms, margin), 120 * ms);
    assert_int_equal(irr_playout_shift(&playout, 22 * ms, 30 * ms, 130 * ms, margin), 120 * ms);
    /* Late: put off whole, and the next keeps its distance. */
    assert_int_equal(irr_playout_shift(&playout, 32 * ms, 40 * ms, 332 * ms, margin), 320 * ms);
    assert_int_equal(irr_playout_shift(&playout, 42 * ms, 50 * ms, 333 * ms, margin), 320 * ms);
    /* The buffer shrinks a little in a long gap, and altogether in a silence. */
    assert_int_equal(irr_playout_shift(&playout, 210 * ms, 220 * ms, 310 * ms, margin), 300 * ms);
    assert_int_equal(irr_playout_shift(&playout, 2000 * ms, 2010 * ms, 2100 * ms, margin),
                     120 * ms);
}

static void play_out_is_never_early_and_never_overlaps(void **state)
{
    (void)state;
    rng_t rng = {8};
    irr_playout_t playout = {0};
    int64_t end_ns = 0, played_ns = 0;
    for (int unit = 0; unit < 100000; unit++) {
        int64_t start_ns = end_ns + rng_between(&rng, 0, IRR_MS << rng_between(&rng, 0, 11));
        end_ns = start_ns + rng_between(&rng, 1, 400 * IRR_MS);
        int64_t earliest_ns = end_ns + rng_between(&rng, 0, 300 * IRR_MS);
        int64_t shift_ns = irr_playout_shift(&playout, start_ns, end_ns, earliest_ns,
                                             rng_between(&rng, 0, 100 * IRR_MS));
        assert_true(start_ns + shift_ns >= irr_max(earliest_ns, played_ns));
        assert_true(shift_ns <= 800 * IRR_MS);
        played_ns = end_ns + shift_ns;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_capture_is_cut_only_between_units),
        cmocka_unit_test(a_whole_unit_is_let_go_without_waiting_for_the_exchange),
        cmocka_unit_test_setup(gate_loops_cross_whole, reset),
        cmocka_unit_test(a_packet_in_an_unknown_coding_is_never_split),
        cmocka_unit_test(a_signal_that_never_pauses_is_cut_at_the_bound),
        cmocka_unit_test_setup(steady_light_goes_on_in_pieces_that_end_dark, reset),
        cmocka_unit_test(play_out_keeps_gaps_until_a_unit_is_late),
        cmocka_unit_test(play_out_is_never_early_and_never_overlaps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
