/* The gate beside the console: its replies, and how it presents chips. */
#include "proto/gate/models.h"
#include "proto/gate/gate.h"
#include "tests/gate/vectors.h"

static void replies_are_those_of_every_vector(void **state)
{
    (void)state;
    size_t transfers = 0;
    for (size_t i = 0; i < IRR_COUNT(vector_files); i++) {
        irr_gate_loop_t loop = {0};
        vector_t line;
        for (FILE *file = vectors_open(vector_files[i]); vectors_next(file, &line);) {
            if (line.type == VECTOR_GATE) {
                loop = irr_gate_loop((uint16_t)line.value);
            } else if (line.type == VECTOR_CHIP) {
                loop.chip = (uint16_t)line.value;
            } else if (line.type == VECTOR_NORMAL32) {
                assert_int_equal(irr_gate_loop_normal32(&loop), line.reply);
            } else {
                uint16_t word = irr_gate_loop_transfer(&loop, (uint16_t)line.value);
                /* A real gate ends its loop with zero, where mGBA repeats the id. */
                bool last = loop.answered == IRR_GATE_STAGE_LAST;
                assert_int_equal(word, last ? 0 : line.reply);
                assert_true(!last || line.reply == loop.kind);
            }
            transfers += line.type == VECTOR_MULTI16;
        }
    }
    assert_int_equal(transfers, 4513);
}

static irr_gate_t started_gate(void)
{
    irr_gate_t gate;
    irr_gate_init(&gate, IRR_GATE_PROGRESS, NULL);
    irr_gate_transfer(&gate, IRR_GATE_GO_WORD);
    return gate;
}

static bool put(irr_gate_t *gate, irr_gate_type_t type, uint16_t chip)
{
    return irr_gate_slot_apply(&gate->slot, &(irr_gate_message_t){type, .chip = chip});
}

/* Each digit is the chip of one loop. */
static void assert_loops(irr_gate_t *gate, const char *expected)
{
    char seen[64] = "";
    for (size_t i = 0; expected[i]; i++) {
        for (int stage = IRR_GATE_STAGE_ID; stage <= IRR_GATE_STAGE_LAST; stage++) {
            uint16_t word = irr_gate_transfer(gate, 0);
            seen[i] = (char)(stage == IRR_GATE_STAGE_CHIP ? '0' + word : seen[i]);
        }
    }
    assert_string_equal(seen, expected);
}

static void bunched_chips_get_whole_loops_and_a_gap(void **state)
{
    (void)state;
    irr_gate_t gate = started_gate();
    put(&gate, IRR_GATE_TAP, 1);
    put(&gate, IRR_GATE_TAP, 1);
    put(&gate, IRR_GATE_HOLD, 2);
    put(&gate, IRR_GATE_RELEASE, 0);
    put(&gate, IRR_GATE_HOLD, 3);
    assert_loops(&gate, "1111001111002222003333333333");
    put(&gate, IRR_GATE_TAP, 4);
    assert_loops(&gate, "0044440000");
    put(&gate, IRR_GATE_HOLD, 5);
    assert_loops(&gate, "555555");
    put(&gate, IRR_GATE_RELEASE, 0);
    assert_loops(&gate, "000");
    assert_int_equal(gate.chips_read, 6);
}

static void an_idle_gate_shows_a_chip_within_one_loop(void **state)
{
    (void)state;
    for (int phase = 0; phase < IRR_GATE_STAGES; phase++) {
        irr_gate_t gate = started_gate();
        for (int i = 0; i < phase; i++) {
            irr_gate_transfer(&gate, 0);
        }
        put(&gate, IRR_GATE_TAP, 0x130);
        int transfers = 1;
        while (irr_gate_transfer(&gate, 0) != 0x130) {
            transfers++;
        }
        assert_in_range(transfers, 2, IRR_GATE_STAGES + 1);
    }
}

static void a_chip_waits_while_loops_are_cut_short(void **state)
{
    (void)state;
    irr_gate_t gate = started_gate();
    put(&gate, IRR_GATE_TAP, 7);
    for (int restart = 0; restart < 20; restart++) {
        for (int stage = IRR_GATE_STAGE_ID; stage <= IRR_GATE_STAGE_CHIP; stage++) {
            irr_gate_transfer(&gate, 0);
        }
        irr_gate_transfer(&gate, 0xA380);
        irr_gate_transfer(&gate, IRR_GATE_GO_WORD);
    }
    assert_int_equal(gate.chips_read, 0);
    assert_loops(&gate, "77770");
}

static void a_full_slot_says_so(void **state)
{
    (void)state;
    irr_gate_t gate = started_gate();
    for (int i = 0; i < IRR_GATE_SLOT_MAX_CHIPS; i++) {
        assert_true(put(&gate, IRR_GATE_TAP, 1));
    }
    assert_false(put(&gate, IRR_GATE_TAP, 2));
}

static void another_console_can_work_out_the_next_word(void **state)
{
    (void)state;
    static const uint16_t words[] = {0xA6C0, IRR_GATE_GO_WORD, IRR_GATE_GO_WORD};
    rng_t rng = {1};
    irr_gate_t gate = started_gate();
    for (int i = 0; i < 20000; i++) {
        int64_t choice = rng_between(&rng, 0, 60);
        uint16_t parent = choice < 3 ? words[choice] : 0;
        if (choice == 3) {
            put(&gate, IRR_GATE_TAP, (uint16_t)rng_between(&rng, 1, 0xFFFF));
        }
        uint16_t expected = irr_gate_packed_word(irr_gate_pack(&gate), parent);
        assert_int_equal(irr_gate_transfer(&gate, parent), expected);
    }
}

static void the_cartridge_picks_the_gate(void **state)
{
    (void)state;
    static const struct {
        char code[5];
        uint16_t kind;
    } games[] = {
        {"B4WJ", 0xFFC6}, {"BR4J", 0xFFC6}, {"BZ3E", 0xFFC6}, {"BRKE", 0xFFC7},
        {"BR5J", 0xFFC4}, {"BR6E", 0xFF00}, {"BR5P", 0xFF00}, {"AXVE", 0},
    };
    uint8_t rom[0xC0] = {0};
    for (size_t i = 0; i < IRR_COUNT(games); i++) {
        memcpy(rom + 0xAC, games[i].code, 4);
        assert_int_equal(irr_gate_of_game(rom, sizeof rom), games[i].kind);
        assert_int_equal(irr_gate_of_game(rom, 0xAF), IRR_GATE_UNKNOWN);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replies_are_those_of_every_vector),
        cmocka_unit_test(bunched_chips_get_whole_loops_and_a_gap),
        cmocka_unit_test(an_idle_gate_shows_a_chip_within_one_loop),
        cmocka_unit_test(a_chip_waits_while_loops_are_cut_short),
        cmocka_unit_test(a_full_slot_says_so),
        cmocka_unit_test(another_console_can_work_out_the_next_word),
        cmocka_unit_test(the_cartridge_picks_the_gate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
