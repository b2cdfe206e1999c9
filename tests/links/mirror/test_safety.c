/* What the mirror link saves when a player is lost, or the machines differ. */
#include "client/consoles/portable/machine.h"
#include "tests/links/mirror/loss.h"
#include "tests/roms/multi16/save.h"
#include "tests/roms/serial/save.h"

#define APART_MS 100
#define CONFIRM_FRAME 30

static const uint8_t saves[][SERIAL_BYTES] = {{1, 11}, {0, 22}};

/* Ann confirms first, and Bob last. */
static rig_t *start_trade(void)
{
    rig_t *rig = rig_new(0, APART_MS);
    for (int index = 0; index < 2; index++) {
        rig_seat_t *seat = rig_seat(rig, index, TEST_ROM("trade.gbc"), saves[index], SERIAL_BYTES);
        seat->patience_ns = LOSS_PATIENCE_NS;
        for (int held = 0; held < 3; held++) {
            seat->player->inputs[(index ? CONFIRM_FRAME : CONFIRM_FRAME / 3) + held] = KEY_A;
        }
    }
    rig_start(rig);
    return rig;
}

static bool has_traded(const rig_seat_t *seat)
{
    return seat->save[SERIAL_ITEM] == saves[seat == seat->rig->seats][SERIAL_ITEM];
}

/* A minute of running on for each try would take too long, so a try ends as soon as it can. */
static void a_lost_player_leaves_both_traded_or_neither(void **state)
{
    (void)state;
    const loss_game_t game = {has_traded, 2 * IRR_SECOND, .run_on_frames = 60};
    loss_tally_t tallies[LOSS_KINDS][2] = {0};
    rig_t *rig = start_trade();
    WORLD_AWAIT(rig->world, rig->seats[1].frames_shown == CONFIRM_FRAME - 5, IRR_SECOND);
    for (int moment = 0; moment < 12; moment++) {
        for (loss_t loss = 0; loss < LOSS_KINDS; loss++) {
            loss_try(rig, &game, loss, 0, &tallies[loss][0]);
            loss_try(rig, &game, loss, 1, &tallies[loss][1]);
        }
        world_run(rig->world, IRR_VIDEO_FRAME_NS);
    }
    for (int seat = 0; seat < 2; seat++) {
        assert_int_equal(tallies[LOSS_BRIEF_CUT][seat].by_traders[2], 12);
        for (loss_t loss = LOSS_LONG_STALL; loss < LOSS_KINDS; loss++) {
            const int *by_traders = tallies[loss][seat].by_traders;
            assert_true(by_traders[0] > 0 && by_traders[2] > 0);
            assert_in_range(by_traders[1], 0, loss == LOSS_FOR_GOOD ? LOSS_WINDOW_FRAMES : 0);
        }
    }
    rig_free(rig);
}

static void the_consoles_are_unplugged_after_running_on(void **state)
{
    (void)state;
    static const char message[16] = "ALPHA";
    rig_t *rig = rig_new(0, APART_MS);
    rig_seat_t *ann = rig_seat(rig, 0, TEST_ROM("echo.gbc"), message, sizeof message);
    rig_seat_t *bob = rig_seat(rig, 1, TEST_ROM("echo.gbc"), message, sizeof message);
    ann->player->inputs[20] = KEY_A;
    rig_start(rig);
    world_run(rig->world, IRR_SECOND);
    irrelay_endpoint_leave(bob->endpoint);
    WORLD_AWAIT(rig->world, ann->status->link == IRRELAY_LINK_NONE, 4 * IRR_SECOND);
    assert_true(rig_has_said(ann, "run on with no buttons") && rig_has_said(ann, "link has ended"));
    assert_int_equal(bob->status->state, IRRELAY_STATE_ALONE);
    /* Ten seconds after the last light, on both machines. */
    assert_in_range(bob->frames_committed, 610, 640);
    assert_in_range(ann->frames_committed, bob->frames_committed - 1, bob->frames_committed + 1);
    world_run(rig->world, IRR_SECOND);
    assert_in_range(ann->frames_committed - bob->frames_committed, 58, 62);
    rig_free(rig);
}

/* A player who stopped at the unplugging might miss a save that the partner's game goes on to. */
static void games_that_never_stop_talking_are_unplugged_and_given_time_to_save(void **state)
{
    (void)state;
    static const uint16_t save[MULTI16_TRANSFERS] = {TRAFFIC_CONSTANT};
    rig_t *rig = rig_new(0, APART_MS);
    rig_seat_t *ann = rig_seat(rig, 0, TEST_ROM("multi16.gba"), save, sizeof save);
    rig_seat_t *bob = rig_seat(rig, 1, TEST_ROM("multi16.gba"), save, sizeof save);
    ann->player->inputs[0] = KEY_START;
    rig_start(rig);
    world_run(rig->world, IRR_SECOND / 2);
    rig->world->lines[0].step = NULL; /* her machine would only do the same */
    irrelay_endpoint_leave(bob->endpoint);
    WORLD_AWAIT(rig->world, !bob->status->is_finishing, 5 * IRR_SECOND);
    assert_in_range(bob->frames_committed, 70 * IRR_SECOND / IRR_VIDEO_FRAME_NS - 2,
                    70 * IRR_SECOND / IRR_VIDEO_FRAME_NS + 2);
    assert_int_equal(rig_saved_halfword(bob, MULTI16_WORDS + 1), 0xFFFF);
    rig_free(rig);
}

static void a_flipped_bit_is_noticed_and_never_saved(void **state)
{
    (void)state;
    rig_t *rig = start_trade();
    rig_seat_t *ann = &rig->seats[0], *bob = &rig->seats[1];
    WORLD_AWAIT(rig->world, ann->frames_shown == CONFIRM_FRAME + 20, 2 * IRR_SECOND);
    ((gb_t *)ann->machine->console)->state.cartridge.ram[SERIAL_WRONG] ^= 0x10;
    world_run(rig->world, 2 * IRR_SECOND);
    for (rig_seat_t *seat = ann; seat <= bob; seat++) {
        assert_true(seat->status->must_not_save);
        assert_true(rig_has_said(seat, "run differently"));
        assert_memory_equal(seat->save, saves[seat - ann], SERIAL_BYTES);
        assert_int_equal(seat->restarts, 1);
        assert_true(seat->frames_shown > CONFIRM_FRAME + 100);
    }
    rig_free(rig);
}

static void nothing_is_saved_that_the_relay_has_not_ordered(void **state)
{
    (void)state;
    rig_t *rig = start_trade();
    rig_seat_t *ann = &rig->seats[0];
    world_run(rig->world, IRR_SECOND / 2);
    rig->world->lines[0].is_stalled = true;
    world_run(rig->world, 50 * IRR_MS);
    uint64_t committed = ann->frames_committed;
    world_run(rig->world, IRR_SECOND);
    assert_int_equal(ann->frames_committed, committed);
    assert_true(ann->frames_shown > committed + 30);
    assert_int_equal(rig->seats[1].status->waiting_for, 1);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lost_player_leaves_both_traded_or_neither),
        cmocka_unit_test(the_consoles_are_unplugged_after_running_on),
        cmocka_unit_test(games_that_never_stop_talking_are_unplugged_and_given_time_to_save),
        cmocka_unit_test(a_flipped_bit_is_noticed_and_never_saved),
        cmocka_unit_test(nothing_is_saved_that_the_relay_has_not_ordered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
