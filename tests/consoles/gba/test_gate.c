/* Our gate against libmgba's own gate driver, both at work on an emulated GBA. */
#include "client/consoles/mgba_gba/gba_machine.h"
#include "tests/consoles/gba/consoles.h"

static const struct {
    uint16_t kind;
    int flavor;
} gates[] = {
    {IRR_GATE_BATTLE, GBA_FLAVOR_BATTLECHIP_GATE},
    {IRR_GATE_PROGRESS, GBA_FLAVOR_PROGRESS_GATE},
    {IRR_GATE_BEAST, GBA_FLAVOR_BEAST_LINK_GATE},
    {IRR_GATE_BEAST_ENGLISH, GBA_FLAVOR_BEAST_LINK_GATE_US},
};

static machine_t *idle_machine(void)
{
    static const uint8_t rom[0x100] = {0xFE, 0xFF, 0xFF, 0xEA, [0xB2] = 0x96}; /* b . */
    return (machine_t *)open_bytes(rom, sizeof rom);
}

static void poke(machine_t *machine, unsigned address, uint16_t value)
{
    machine->core->busWrite16(machine->core, BASE_IO | address, value);
}

static uint16_t peek(machine_t *machine, unsigned address)
{
    return (uint16_t)machine->core->busRead16(machine->core, BASE_IO | address);
}

/* Makes a transfer through the registers, as a game would. Returns the gate's word. */
static uint16_t transfer(machine_t *machine, bool normal32, uint16_t word)
{
    poke(machine, REG_RCNT, 0);
    poke(machine, REG_SIOCNT, normal32 ? 0x1001 : 0x2003);
    poke(machine, normal32 ? REG_SIODATA32_HI : REG_SIOMLT_SEND, word);
    poke(machine, REG_SIOCNT, peek(machine, REG_SIOCNT) | 0x80);
    assert_true(peek(machine, REG_SIOCNT) & 0x80);
    for (int64_t until_ns = machine->console.time_ns + 365 * IRR_US;
         machine->console.class->run(&machine->console, until_ns);) {
    }
    assert_false(peek(machine, REG_SIOCNT) & 0x80);
    if (!normal32) {
        assert_int_equal(peek(machine, REG_SIOMULTI0), word);
        assert_int_equal(peek(machine, REG_SIOMULTI2) & peek(machine, REG_SIOMULTI3), 0xFFFF);
    }
    return peek(machine, REG_SIOMULTI1);
}

static void compare(uint16_t kind, int flavor, rng_t *rng)
{
    static const uint16_t words[] = {0xA380, 0xA390, 0xA3A0, 0xA3B0,
                                     0xA3C0, 0xA3D0, 0xA6C0, 0xA3E0};
    machine_t *ours = idle_machine(), *theirs = idle_machine();
    struct GBASIOBattlechipGate driver = {0};
    GBASIOBattlechipGateCreate(&driver);
    driver.flavor = flavor;
    theirs->core->setPeripheral(theirs->core, mPERIPH_GBA_BATTLECHIP_GATE, &driver);

    const irr_gate_loop_t *loop = &ours->live.serial.gate.loop;
    unsigned chips = 0;
    for (int i = 0; i < 3000; i++) {
        int64_t dice = rng_between(rng, 0, 399);
        uint16_t chip = (uint16_t)rng_between(rng, 1, 500);
        gba_gate_input_t input = {kind, dice % 40 == 0 ? IRR_GATE_TAP : 0, chip};
        ours->console.class->set_input(&ours->console, gba_gate_input(input));
        driver.chipId = ours->live.serial.gate.slot.shown.chip;

        bool normal32 = dice == 399;
        uint16_t word = dice < 8 ? words[dice] : dice < 100 ? IRR_GATE_GO_WORD : 0;
        uint16_t our_word = transfer(ours, normal32, word);
        uint16_t their_word = transfer(theirs, normal32, word);
        /* They differ only where mGBA departs from the real gate's documentation. */
        bool last = !normal32 && loop->answered == IRR_GATE_STAGE_LAST;
        assert_int_equal(their_word, last ? kind : our_word);
        chips += !normal32 && loop->answered == IRR_GATE_STAGE_CHIP && our_word != IRR_GATE_EMPTY;
    }
    assert_true(chips > 100);
    ours->console.class->close(&ours->console);
    theirs->console.class->close(&theirs->console);
}

static void ours_agrees_with_libmgbas(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(gates); i++) {
        compare(gates[i].kind, gates[i].flavor, &(rng_t){i});
    }
}

static void the_rom_finds_each_gate_once_it_is_plugged_in(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(gates); i++) {
        uint16_t kind = gates[i].kind;
        console_t *console = open_rom("gate.gba", NULL);
        run_frames(console, 10, 0);
        assert_int_equal(recorded(console, 0), 0);
        /* The second is a repeat and the third is out of turn. */
        static const uint8_t numbers[] = {1, 1, 3, 2};
        for (size_t chip = 0; chip < IRR_COUNT(numbers); chip++) {
            gba_gate_input_t tap = {kind, IRR_GATE_TAP, (uint16_t)(0x130 + chip), numbers[chip]};
            run_frames(console, 1, gba_gate_input(tap));
        }
        run_frames(console, 80, gba_gate_input((gba_gate_input_t){kind}));
        const unsigned expected[] = {kind, 2, 0, 0, 0, 0, 0, 0, 0x130, 4, 0x133, 4};
        for (size_t index = 0; index < IRR_COUNT(expected); index++) {
            assert_int_equal(recorded(console, index), expected[index]);
        }
        console->class->close(console);
    }
}

/* The ROM takes three frames for a loop, and a chip that has arrived waits up to one for its input.
 */
static void with_an_idle_queue_the_rom_sees_a_chip_within_two_loops(void **state)
{
    (void)state;
    const uint64_t idle = gba_gate_input((gba_gate_input_t){IRR_GATE_BATTLE});
    console_t *console = open_rom("gate.gba", NULL);
    for (uint16_t chip = 1; chip <= 3; chip++) {
        run_frames(console, 26, idle); /* with the five below, one more than whole loops */
        run_frames(console, 1,
                   gba_gate_input((gba_gate_input_t){IRR_GATE_BATTLE, IRR_GATE_TAP, chip}));
        run_frames(console, 4, idle);
        assert_int_equal(recorded(console, 1), chip);
    }
    console->class->close(console);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ours_agrees_with_libmgbas),
        cmocka_unit_test(the_rom_finds_each_gate_once_it_is_plugged_in),
        cmocka_unit_test(with_an_idle_queue_the_rom_sees_a_chip_within_two_loops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
