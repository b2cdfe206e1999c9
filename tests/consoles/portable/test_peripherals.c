/* The portable core's timer, keys, work RAM, DMA and serial port. */
#include "tests/consoles/portable/rig.h"

enum {
    TIMER_EVERY_4_CYCLES = 0x05,
    SERIAL_BYTE_CYCLES = 1024
};

static void the_timer_counts_at_its_four_rates(void **state)
{
    (void)state;
    static const int64_t cycles[] = {256, 4, 16, 64};
    for (uint8_t rate = 0; rate < 4; rate++) {
        gb_t *gb = rig_open((rom_plan_t){0});
        poke(gb, GB_DIV, 0);
        poke(gb, GB_TAC, 0x04 | rate);
        run_cycles(gb, 100 * cycles[rate] - 1);
        assert_int_equal(peek(gb, GB_TIMA), 99);
        run_cycles(gb, 1);
        assert_int_equal(peek(gb, GB_TIMA), 100);
        assert_int_equal(peek(gb, GB_DIV), 100 * cycles[rate] / 64 % 256);
        rig_close(gb);
    }
}

static gb_t *with_timer_overflowing(void)
{
    gb_t *gb = rig_open((rom_plan_t){0});
    poke(gb, GB_DIV, 0);
    poke(gb, GB_TMA, 0x23);
    poke(gb, GB_TIMA, 0xFF);
    poke(gb, GB_TAC, TIMER_EVERY_4_CYCLES);
    run_cycles(gb, 4);
    return gb;
}

static void the_timer_reloads_one_cycle_after_it_overflows(void **state)
{
    (void)state;
    gb_t *gb = with_timer_overflowing();
    assert_int_equal(peek(gb, GB_TIMA), 0);
    assert_false(take_interrupt(gb, GB_INTERRUPT_TIMER));
    run_cycles(gb, 1);
    poke(gb, GB_TIMA, 0x77); /* too late */
    assert_int_equal(peek(gb, GB_TIMA), 0x23);
    assert_true(take_interrupt(gb, GB_INTERRUPT_TIMER));
    rig_close(gb);

    gb = with_timer_overflowing();
    poke(gb, GB_TIMA, 0x77);
    run_cycles(gb, 1);
    assert_int_equal(peek(gb, GB_TIMA), 0x77);
    assert_false(take_interrupt(gb, GB_INTERRUPT_TIMER));
    rig_close(gb);
}

static void resetting_the_divider_can_step_the_timer(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){0});
    poke(gb, GB_DIV, 0);
    poke(gb, GB_TAC, TIMER_EVERY_4_CYCLES);
    for (int cycles = 1; cycles <= 2; cycles++) {
        run_cycles(gb, cycles);
        poke(gb, GB_DIV, 0);
        assert_int_equal(peek(gb, GB_TIMA), cycles - 1);
    }
    rig_close(gb);
}

static void keys_show_in_the_selected_row(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){0});
    poke(gb, GB_P1, 0x30);
    gb->console.class->set_input(&gb->console, KEY_B | KEY_DOWN | KEY_L);
    assert_int_equal(peek(gb, GB_P1), 0xFF);
    assert_false(take_interrupt(gb, GB_INTERRUPT_JOYPAD));
    poke(gb, GB_P1, 0x10);
    assert_int_equal(peek(gb, GB_P1), 0xDD);
    assert_true(take_interrupt(gb, GB_INTERRUPT_JOYPAD));
    poke(gb, GB_P1, 0x20);
    assert_int_equal(peek(gb, GB_P1), 0xE7);
    rig_close(gb);
}

static void work_ram_has_banks_and_an_echo(void **state)
{
    (void)state;
    for (int color = 0; color <= 1; color++) {
        gb_t *gb = rig_open((rom_plan_t){.color = color});
        for (uint8_t bank = 1; bank < 8; bank++) {
            poke(gb, GB_SVBK, bank);
            poke(gb, 0xD123, bank);
        }
        for (uint8_t bank = 0; bank < 8; bank++) {
            poke(gb, GB_SVBK, bank);
            assert_int_equal(peek(gb, 0xF123), !color ? 7 : bank ? bank : 1);
            assert_int_equal(peek(gb, 0xE123), 0);
        }
        rig_close(gb);
    }
}

/* The screen is off, and work RAM counts up from 1. */
static gb_t *ready_for_dma(rom_plan_t plan)
{
    gb_t *gb = rig_open(plan);
    poke(gb, GB_LCDC, 0);
    for (uint16_t i = 0; i < 255; i++) {
        poke(gb, GB_WORK_RAM_AT + i, (uint8_t)(i + 1));
    }
    poke(gb, GB_HDMA1, GB_WORK_RAM_AT >> 8);
    poke(gb, GB_HDMA2, 0x0F); /* the low four bits do not count */
    poke(gb, GB_HDMA3, 0xE1); /* nor the high three */
    poke(gb, GB_HDMA4, 0x00);
    return gb;
}

static void oam_is_out_of_reach_during_its_dma(void **state)
{
    (void)state;
    gb_t *gb = ready_for_dma((rom_plan_t){0});
    poke(gb, GB_DMA, GB_WORK_RAM_AT >> 8);
    for (int cycle = 1; cycle <= 162; cycle++) {
        run_cycles(gb, 1);
        assert_int_equal(peek(gb, GB_OAM_AT + 159), cycle == 1 ? 0 : cycle < 162 ? 0xFF : 160);
    }
    rig_close(gb);
}

static void the_processor_waits_for_a_copy_to_video_ram(void **state)
{
    (void)state;
    gb_t *gb = ready_for_dma((rom_plan_t){.color = true, PROGRAM(0x00)});
    poke(gb, GB_VBK, 1);
    poke(gb, GB_HDMA5, 2);
    run_cycles(gb, 3 * 8 + 1);
    assert_int_equal(gb->state.cpu.pc, ROM_PROGRAM_AT + 1);
    assert_int_equal(peek(gb, GB_HDMA5), 0xFF);
    assert_int_equal(peek(gb, 0x812F), 48);
    assert_int_equal(peek(gb, 0x8130), 0);
    poke(gb, GB_VBK, 0);
    assert_int_equal(peek(gb, 0x812F), 0);
    rig_close(gb);
}

static void a_copy_in_hblanks_moves_one_block_a_line_until_it_is_ended(void **state)
{
    (void)state;
    gb_t *gb = ready_for_dma((rom_plan_t){.color = true, PROGRAM(0x18, 0xFE)});
    poke(gb, GB_LCDC, GB_LCDC_ON);
    run_to_line(gb, 150);
    poke(gb, GB_HDMA5, 0x80 | 9);
    run_to_line(gb, 3);
    assert_int_equal(peek(gb, GB_HDMA5), 6);
    poke(gb, GB_HDMA5, 6);
    run_frame(gb);
    assert_int_equal(peek(gb, GB_HDMA5), 0x80 | 6);
    assert_int_equal(peek(gb, 0x812F), 48);
    assert_int_equal(peek(gb, 0x8130), 0);
    rig_close(gb);
}

static void start_transfer(gb_t *gb, uint8_t data, uint8_t control)
{
    poke(gb, GB_DIV, 0);
    poke(gb, GB_SB, data);
    poke(gb, GB_SC, control);
}

static void without_a_partner_only_our_own_clock_ends_a_transfer(void **state)
{
    (void)state;
    static const struct {
        bool color;
        uint8_t control;
        int cycles;
    } cases[] = {
        {false, 0x81, SERIAL_BYTE_CYCLES},
        {false, 0x83, SERIAL_BYTE_CYCLES},
        {true, 0x83, SERIAL_BYTE_CYCLES / 32},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        gb_t *gb = rig_open((rom_plan_t){.color = cases[i].color});
        start_transfer(gb, 0x12, cases[i].control);
        run_cycles(gb, cases[i].cycles - 1);
        assert_false(take_interrupt(gb, GB_INTERRUPT_SERIAL));
        run_cycles(gb, 1);
        assert_true(take_interrupt(gb, GB_INTERRUPT_SERIAL));
        assert_int_equal(peek(gb, GB_SB), 0xFF);

        start_transfer(gb, 0x12, 0x80);
        run_frame(gb);
        assert_true(peek(gb, GB_SC) & 0x80);
        assert_int_equal(peek(gb, GB_SB), 0x12);
        rig_close(gb);
    }
}

/* A partner that answers with 3C, and whose own clock sends A5 once `has_word` is set. */
typedef struct {
    irrelay_serial_offer_t offer;
    uint32_t sent;
    bool has_word;
} partner_t;

static void take_offer(void *partner, int64_t time_ns, const irrelay_serial_offer_t *offer)
{
    (void)time_ns;
    ((partner_t *)partner)->offer = *offer;
}

static uint32_t swap_word(void *partner, int64_t time_ns, uint32_t word)
{
    (void)time_ns;
    ((partner_t *)partner)->sent = word;
    return 0x3C;
}

static bool give_word(void *partner, int64_t time_ns, uint32_t *word)
{
    (void)time_ns;
    *word = 0xA5;
    return ((partner_t *)partner)->has_word;
}

static void bytes_cross_the_cable_on_either_clock(void **state)
{
    (void)state;
    partner_t partner = {0};
    gb_t *gb = rig_open((rom_plan_t){0});
    gb->console.port->wiring =
        (irr_wiring_t){&partner, .serial_offer = take_offer, .serial_swap = swap_word,
                       .serial_receive = give_word};
    start_transfer(gb, 0x12, 0x81);
    assert_false(partner.offer.is_waiting);
    run_cycles(gb, SERIAL_BYTE_CYCLES);
    assert_true(take_interrupt(gb, GB_INTERRUPT_SERIAL));
    assert_int_equal(partner.sent, 0x12);
    assert_int_equal(peek(gb, GB_SB), 0x3C);

    start_transfer(gb, 0x34, 0x80);
    run_frame(gb);
    assert_true(partner.offer.is_waiting);
    assert_int_equal(partner.offer.word, 0x34);
    assert_false(take_interrupt(gb, GB_INTERRUPT_SERIAL));
    partner.has_word = true;
    run_cycles(gb, SERIAL_BYTE_CYCLES / 64); /* the shortest byte that a partner can send */
    assert_true(take_interrupt(gb, GB_INTERRUPT_SERIAL));
    assert_int_equal(peek(gb, GB_SB), 0xA5);
    assert_false(partner.offer.is_waiting);
    rig_close(gb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_timer_counts_at_its_four_rates),
        cmocka_unit_test(the_timer_reloads_one_cycle_after_it_overflows),
        cmocka_unit_test(resetting_the_divider_can_step_the_timer),
        cmocka_unit_test(keys_show_in_the_selected_row),
        cmocka_unit_test(work_ram_has_banks_and_an_echo),
        cmocka_unit_test(oam_is_out_of_reach_during_its_dma),
        cmocka_unit_test(the_processor_waits_for_a_copy_to_video_ram),
        cmocka_unit_test(a_copy_in_hblanks_moves_one_block_a_line_until_it_is_ended),
        cmocka_unit_test(without_a_partner_only_our_own_clock_ends_a_transfer),
        cmocka_unit_test(bytes_cross_the_cable_on_either_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
