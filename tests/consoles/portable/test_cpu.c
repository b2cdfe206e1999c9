/* The portable core's processor. */
#include "tests/consoles/portable/rig.h"

enum {
    Z = 0x80,
    N = 0x40,
    H = 0x20,
    C = 0x10
};
enum {
    NOP = 0x00,
    STOP = 0x10,
    INC_B = 0x04,
    HALT = 0x76,
    DI = 0xF3,
    EI = 0xFB,
    PREFIX = 0xCB
};

/* Runs the program's first instruction with these registers, and with HL in work RAM. */
static int execute(gb_t *gb, uint8_t a, uint8_t b, uint8_t flags)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    memcpy(cpu->registers, (uint8_t[]){b, 0, 0, 0, 0xC0, 0, flags, a}, GB_REGISTER_COUNT);
    cpu->pc = ROM_PROGRAM_AT;
    return step(gb);
}

static int duration_of(uint8_t first, uint8_t second, uint8_t flags)
{
    gb_t *gb = rig_open((rom_plan_t){PROGRAM(first, second, 0xC0)});
    int cycles = execute(gb, 0, 0, flags);
    rig_close(gb);
    return cycles;
}

static void each_instruction_takes_its_documented_time(void **state)
{
    (void)state;
    /* With all flags clear, so that NZ and NC hold. */
    static const char cycles[] = "1322112152221121"
                                 "1322112132221121"
                                 "3322112122221121"
                                 "3322333122221121"
                                 "1111112111111121"
                                 "1111112111111121"
                                 "1111112111111121"
                                 "2222221211111121"
                                 "1111112111111121"
                                 "1111112111111121"
                                 "1111112111111121"
                                 "1111112111111121"
                                 "5344642424323624"
                                 "5341642424313124"
                                 "3321142441411124"
                                 "3321142432411124";
    for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
        assert_int_equal(duration_of((uint8_t)opcode, 0, 0), cycles[opcode] - '0');
        bool at_hl = opcode % 8 == 6, only_reads = opcode >> 6 == 1;
        assert_int_equal(duration_of(PREFIX, (uint8_t)opcode, 0), !at_hl ? 2 : only_reads ? 3 : 4);
    }
    assert_int_equal(duration_of(0x20, 0, Z), 2); /* JR NZ */
    assert_int_equal(duration_of(0xD8, 0, C), 5); /* RET C */
    assert_int_equal(duration_of(0xCA, 0, Z), 4); /* JP Z */
    assert_int_equal(duration_of(0xD4, 0, C), 3); /* CALL NC */
}

static void sums_and_differences_set_their_flags(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        gb_t *gb = rig_open((rom_plan_t){PROGRAM(sign > 0 ? 0x88 : 0x98)}); /* ADC B or SBC B */
        for (int i = 0; i < 2 * 256 * 256; i++) {
            int a = i & 0xFF, b = i >> 8 & 0xFF, carry = i >> 16;
            int whole = a + sign * (b + carry), low = a % 16 + sign * (b % 16 + carry);
            execute(gb, (uint8_t)a, (uint8_t)b, carry ? C : 0);
            assert_int_equal(gb->state.cpu.registers[GB_A], whole & 0xFF);
            assert_int_equal(gb->state.cpu.registers[GB_F], (whole % 256 == 0 ? Z : 0) |
                                                                (sign < 0 ? N : 0) |
                                                                (low < 0 || low > 15 ? H : 0) |
                                                                (whole < 0 || whole > 255 ? C : 0));
        }
        rig_close(gb);
    }
}

static uint8_t decimal(int number)
{
    return (uint8_t)(number / 10 << 4 | number % 10);
}

static void daa_makes_them_decimal(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        gb_t *gb = rig_open((rom_plan_t){PROGRAM(sign > 0 ? 0x80 : 0x90, 0x27)});
        for (int i = 0; i < 100 * 100; i++) {
            int result = i / 100 + sign * (i % 100);
            execute(gb, decimal(i / 100), decimal(i % 100), 0);
            step(gb);
            assert_int_equal(gb->state.cpu.registers[GB_A], decimal((result + 100) % 100));
            assert_int_equal(gb->state.cpu.registers[GB_F] & C, result < 0 || result > 99 ? C : 0);
        }
        rig_close(gb);
    }
}

static void logic_and_shifts_give_their_results(void **state)
{
    (void)state;
    static const struct {
        uint8_t first, second, a, flags, a_after, flags_after;
    } cases[] = {
        {0xE6, 0x0F, 0xF0, C, 0x00, Z | H},       /* AND */
        {0xEE, 0xFF, 0x0F, C, 0xF0, 0},           /* XOR */
        {0xF6, 0x11, 0x03, C, 0x13, 0},           /* OR */
        {0xFE, 0x20, 0x10, 0, 0x10, N | C},       /* CP */
        {0x3C, 0, 0xFF, C, 0x00, Z | H | C},      /* INC A */
        {0x3D, 0, 0x10, 0, 0x0F, N | H},          /* DEC A */
        {0x17, 0, 0x80, 0, 0x00, C},              /* RLA */
        {0x2F, 0, 0x35, 0, 0xCA, N | H},          /* CPL */
        {0x3F, 0, 0x00, Z | H | C, 0x00, Z},      /* CCF */
        {PREFIX, 0x07, 0x85, 0, 0x0B, C},         /* RLC A */
        {PREFIX, 0x0F, 0x01, 0, 0x80, C},         /* RRC A */
        {PREFIX, 0x17, 0x40, C, 0x81, 0},         /* RL A */
        {PREFIX, 0x1F, 0x01, 0, 0x00, Z | C},     /* RR A */
        {PREFIX, 0x27, 0xC1, C, 0x82, C},         /* SLA A */
        {PREFIX, 0x2F, 0x81, 0, 0xC0, C},         /* SRA A */
        {PREFIX, 0x37, 0x1F, C, 0xF1, 0},         /* SWAP A */
        {PREFIX, 0x3F, 0x82, C, 0x41, 0},         /* SRL A */
        {PREFIX, 0x5F, 0xF7, C, 0xF7, Z | H | C}, /* BIT 3, A */
        {PREFIX, 0xBF, 0xFF, 0, 0x7F, 0},         /* RES 7, A */
        {PREFIX, 0xCF, 0x00, 0, 0x02, 0},         /* SET 1, A */
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        gb_t *gb = rig_open((rom_plan_t){PROGRAM(cases[i].first, cases[i].second)});
        execute(gb, cases[i].a, 0, cases[i].flags);
        assert_int_equal(gb->state.cpu.registers[GB_A], cases[i].a_after);
        assert_int_equal(gb->state.cpu.registers[GB_F], cases[i].flags_after);
        rig_close(gb);
    }
}

static gb_t *with_pending(uint8_t interrupts, rom_plan_t plan)
{
    gb_t *gb = rig_open(plan);
    poke(gb, GB_IE, interrupts);
    poke(gb, GB_IF, interrupts);
    return gb;
}

static int return_address(gb_t *gb)
{
    uint16_t sp = gb->state.cpu.sp;
    return peek(gb, sp) | peek(gb, (uint16_t)(sp + 1)) << 8;
}

static void the_first_interrupt_comes_one_instruction_after_ei(void **state)
{
    (void)state;
    gb_t *gb = with_pending(GB_INTERRUPT_TIMER | GB_INTERRUPT_JOYPAD,
                            (rom_plan_t){PROGRAM(EI, DI, EI, NOP, NOP)});
    run_cycles(gb, 4);
    assert_int_equal(step(gb), 5);
    assert_int_equal(gb->state.cpu.pc, 0x50);
    assert_int_equal(return_address(gb), ROM_PROGRAM_AT + 4);
    assert_int_equal(peek(gb, GB_IF), 0xE0 | GB_INTERRUPT_JOYPAD);
    assert_int_equal(step(gb), 1);
    rig_close(gb);
}

static void halt_with_an_interrupt_pending_repeats_a_byte(void **state)
{
    (void)state;
    gb_t *gb = with_pending(GB_INTERRUPT_TIMER, (rom_plan_t){PROGRAM(HALT, INC_B)});
    run_cycles(gb, 10);
    assert_int_equal(gb->state.cpu.registers[GB_B], 2);
    rig_close(gb);

    gb = with_pending(GB_INTERRUPT_TIMER, (rom_plan_t){PROGRAM(EI, HALT)});
    run_cycles(gb, 3);
    assert_int_equal(return_address(gb), ROM_PROGRAM_AT + 1);
    rig_close(gb);
}

static void halt_ends_with_an_enabled_interrupt(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){PROGRAM(HALT, INC_B)});
    poke(gb, GB_IE, GB_INTERRUPT_VBLANK);
    run_frame(gb);
    assert_int_equal(gb->state.cpu.registers[GB_B], 0);
    step(gb);
    assert_int_equal(gb->state.cpu.registers[GB_B], 1);
    rig_close(gb);
}

static void stop_waits_for_a_key(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){PROGRAM(STOP, INC_B, INC_B, HALT)});
    run_frame(gb);
    assert_int_equal(gb->state.cpu.registers[GB_B], 0);
    gb->console.class->set_input(&gb->console, KEY_START);
    run_frame(gb);
    assert_int_equal(gb->state.cpu.registers[GB_B], 1);
    rig_close(gb);
}

static void only_a_game_boy_color_doubles_its_speed(void **state)
{
    (void)state;
    gb_t *gb = rig_open((rom_plan_t){.color = true, PROGRAM(STOP, NOP, INC_B)});
    poke(gb, GB_KEY1, 1);
    assert_int_equal(peek(gb, GB_KEY1), 0x7F);
    step(gb);
    assert_int_equal(peek(gb, GB_KEY1), 0xFE);
    run_cycles(gb, 2050);
    assert_int_equal(gb->state.cpu.registers[GB_B], 0);
    assert_int_equal(peek(gb, GB_DIV), 0);
    run_cycles(gb, 64);
    assert_int_equal(gb->state.cpu.registers[GB_B], 1);
    assert_int_equal(peek(gb, GB_DIV), 1);
    run_to_line(gb, 10);
    run_cycles(gb, INT64_C(2) * RIG_LINE_CYCLES);
    assert_int_equal(peek(gb, GB_LY), 11);
    rig_close(gb);

    gb = rig_open((rom_plan_t){0});
    poke(gb, GB_KEY1, 1);
    assert_int_equal(peek(gb, GB_KEY1), 0xFF);
    rig_close(gb);
}

static void a_missing_opcode_locks_the_processor_but_frames_go_on(void **state)
{
    (void)state;
    gb_t *gb = with_pending(GB_INTERRUPT_VBLANK, (rom_plan_t){PROGRAM(EI, 0xDD, INC_B)});
    run_frame(gb);
    run_frame(gb);
    assert_int_equal(gb->state.cpu.pc, ROM_PROGRAM_AT + 2);
    rig_close(gb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_instruction_takes_its_documented_time),
        cmocka_unit_test(sums_and_differences_set_their_flags),
        cmocka_unit_test(daa_makes_them_decimal),
        cmocka_unit_test(logic_and_shifts_give_their_results),
        cmocka_unit_test(the_first_interrupt_comes_one_instruction_after_ei),
        cmocka_unit_test(halt_with_an_interrupt_pending_repeats_a_byte),
        cmocka_unit_test(halt_ends_with_an_enabled_interrupt),
        cmocka_unit_test(stop_waits_for_a_key),
        cmocka_unit_test(only_a_game_boy_color_doubles_its_speed),
        cmocka_unit_test(a_missing_opcode_locks_the_processor_but_frames_go_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
