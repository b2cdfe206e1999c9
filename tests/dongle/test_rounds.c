/* The firmware's round machine, with a GBA on its cable and the test in the place of a stand-in. */
#include "proto/protocols/pokemon_gba/coding.h"
#include "tests/dongle/cable.h"
#include "tests/dongle/rig.h"
#include "tests/protocols/pokemon_gba/model.h"

#define FRAMES(count) ((count)*IRR_GEN3_FRAME_NS)

static cable_club_t gba;

static void order(rig_t *rig, irr_order_t kind, uint16_t word)
{
    rig_step(rig, (irr_step_t){IRR_STEP_ORDER, (uint8_t)kind, word});
}

static rig_t *connect_gba(bool is_dongle_parent)
{
    rig_t *rig = rig_new(IRR_DONGLE_ROUNDS, 0);
    cable_club_init(&gba, gen3_records(0), rig_now_ns(rig));
    nano_plug(&rig->nano, &gba.port.end);
    rig_step(rig, (irr_step_t){IRR_STEP_PLUG, is_dongle_parent, IRR_GEN3_START,
                               IRR_GEN3_TRANSFER_GAP_NS, IRR_GEN3_FRAME_NS});
    order(rig, IRR_ORDER_OFFER, IRR_GEN3_HANDSHAKE);
    rig_run(rig, FRAMES(IRR_ROUNDS_SILENT_PERIODS + 3));
    order(rig, IRR_ORDER_OFFER, is_dongle_parent ? IRR_GEN3_START : IRR_GEN3_HANDSHAKE);
    rig_run(rig, FRAMES(2));
    assert_int_equal(gba.club.state, CLUB_CONNECTED);
    assert_int_equal(gba.club.is_parent, !is_dongle_parent);
    return rig;
}

static void assert_ends_with(rig_t *rig, club_error_t error, unsigned faults)
{
    assert_int_equal(gba.club.error, error);
    assert_int_equal(gba.port.word.errors, 0);
    assert_int_equal(rig->faults, faults);
    rig_free(rig);
}

static void keeps_the_rounds_going_by_itself_and_sends_a_command_once(void **state)
{
    (void)state;
    for (int is_parent = 0; is_parent < 2; is_parent++) {
        rig_t *rig = connect_gba(is_parent);
        rig->report_count = 0;
        for (uint16_t i = 0; i < IRR_ROUND_COMMAND_WORDS; i++) {
            order(rig, IRR_ORDER_ADD_WORD, (uint16_t)(0xC0DB + i)); /* both need an escape */
        }
        rig_run(rig, FRAMES(20));
        assert_in_range(rig->report_count, 19 * IRR_GEN3_ROUND_TRANSFERS,
                        21 * IRR_GEN3_ROUND_TRANSFERS);
        int words = 0;
        for (size_t i = 0; i < rig->report_count; i++) {
            const irr_round_transfer_t *transfer = &rig->reports[i].transfer;
            uint16_t word = is_parent ? transfer->parent_word : transfer->child_word;
            if (transfer->place >= IRR_PLACE_FIRST_WORD && word != 0) {
                assert_int_equal(transfer->place, IRR_PLACE_FIRST_WORD + words);
                assert_int_equal(word, 0xC0DB + words++);
            }
        }
        assert_int_equal(words, IRR_ROUND_COMMAND_WORDS);
        assert_ends_with(rig, CLUB_NO_ERROR, 0);
    }
}

static void spoiled_sums_lead_the_game_to_its_error_screen(void **state)
{
    (void)state;
    for (int is_parent = 0; is_parent < 2; is_parent++) {
        rig_t *rig = connect_gba(is_parent);
        order(rig, IRR_ORDER_SPOIL_SUMS, 0);
        rig_run(rig, FRAMES(3));
        assert_ends_with(rig, CLUB_WRONG_CHECKSUM, 0);
    }
}

static void a_game_is_not_left_waiting_when_the_dongle_is_cleared_or_stopped(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        bool is_parent = i & 1;
        rig_t *rig = connect_gba(is_parent);
        if (i & 2) {
            rig_step(rig, (irr_step_t){IRR_STEP_CLEAR, 7});
        } else {
            irr_dongle_start(&rig->host, IRR_DONGLE_OFF, 0);
        }
        rig_run(rig, FRAMES(13));
        assert_int_equal(rig->host.reported_generation, i & 2 ? 7 : 0);
        assert_int_equal(rig->nano.pulls, 0);
        assert_ends_with(rig, is_parent ? CLUB_LATE_TRANSFER : CLUB_WRONG_CHECKSUM, 0);
    }
}

static void refuses_unknown_orders_and_steps_for_light(void **state)
{
    (void)state;
    static const irr_step_t steps[] = {{IRR_STEP_ORDER, 99}, {IRR_STEP_ON, .ns = IRR_MS}};
    for (size_t i = 0; i < IRR_COUNT(steps); i++) {
        rig_t *rig = rig_new(IRR_DONGLE_ROUNDS, 0);
        rig_step(rig, steps[i]);
        rig_run(rig, FRAMES(1));
        assert_int_equal(rig->faults, IRR_DONGLE_BAD_STEP);
        assert_int_equal(rig->played.count, 0);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_the_rounds_going_by_itself_and_sends_a_command_once),
        cmocka_unit_test(spoiled_sums_lead_the_game_to_its_error_screen),
        cmocka_unit_test(a_game_is_not_left_waiting_when_the_dongle_is_cleared_or_stopped),
        cmocka_unit_test(refuses_unknown_orders_and_steps_for_light),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
