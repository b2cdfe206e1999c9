/* What a game sees of the cable's lines in RCNT. The levels are those that GBATEK gives. */
#include "tests/consoles/gba/consoles.h"

enum {
    SC = 1,
    SD = 2,
    SI = 4,
    SO = 8
};
enum {
    SAVE_NORMAL_MODE,
    SAVE_CHANGES,
    SAVE_FIRST_CHANGE
};

#define CHILDS_TRANSFER_NS (5 * IRR_MS)

static bool is_ready(void *user, int64_t time_ns)
{
    (void)time_ns;
    return *(bool *)user;
}

static void start_transfer(void *user, irrelay_transfer_t *transfer)
{
    (void)user;
    transfer->units = 3;
}

static bool next_transfer(void *user, int64_t from_ns, int64_t time_ns,
                          irrelay_transfer_t *transfer)
{
    (void)user;
    *transfer = (irrelay_transfer_t){CHILDS_TRANSFER_NS, .units = 3, .position = 1};
    return from_ns <= CHILDS_TRANSFER_NS && CHILDS_TRANSFER_NS < time_ns;
}

static void assert_lines(bool is_child, bool others_ready, const unsigned *expected, size_t count)
{
    console_t *console = open_rom("lines.gba", NULL);
    console->port->wiring =
        (irr_wiring_t){&others_ready, .is_child = is_child, .others_ready = is_ready,
                       .start_transfer = start_transfer, .next_transfer = next_transfer};
    run_frames(console, 3, 0);
    assert_int_equal(recorded(console, SAVE_CHANGES), count);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(recorded(console, SAVE_FIRST_CHANGE + i), expected[i]);
    }
    console->class->close(console);
}

static void a_parent_lowers_the_clock_and_then_passes_the_turn_on(void **state)
{
    (void)state;
    static const unsigned lines[] = {SC | SD | SO, SD | SO, SD, SC | SD | SO};
    assert_lines(false, true, lines, IRR_COUNT(lines));
}

static void a_child_gets_its_turn_and_passes_it_on(void **state)
{
    (void)state;
    static const unsigned lines[] = {SC | SD | SI | SO, SD | SI | SO, SD | SO, SD,
                                     SC | SD | SI | SO};
    assert_lines(true, true, lines, IRR_COUNT(lines));
}

static void a_console_in_another_mode_holds_the_data_line_low(void **state)
{
    (void)state;
    static const unsigned lines[] = {SC | SO, SO, 0, SC | SO};
    assert_lines(false, false, lines, IRR_COUNT(lines));
}

static void normal_mode_idles_with_the_clock_high(void **state)
{
    (void)state;
    console_t *console = open_rom("lines.gba", NULL);
    run_frames(console, 1, 0);
    assert_int_equal(recorded(console, SAVE_NORMAL_MODE), SC | SI);
    console->class->close(console);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_parent_lowers_the_clock_and_then_passes_the_turn_on),
        cmocka_unit_test(a_child_gets_its_turn_and_passes_it_on),
        cmocka_unit_test(a_console_in_another_mode_holds_the_data_line_low),
        cmocka_unit_test(normal_mode_idles_with_the_clock_high),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
