#include "proto/gate/loop.h"

/* Games ignore the counters. These are the values that mGBA gives them. */
#define RISING_START 0x00FE
#define FALLING_START 0xFFFE
#define FALLING_FIXED_BITS 0xFC00
#define COUNTER_STEP 3

static bool is_start_word(uint16_t word)
{
    return word == 0xA6C0 || (word >= 0xA380 && word <= 0xA3D0 && (word & 0xF) == 0);
}

irr_gate_stage_t irr_gate_stage_now(irr_gate_stage_t stage, uint16_t parent_word)
{
    /* The start signal's last start word falls on the first stage, and must not undo it. */
    return stage != IRR_GATE_STAGE_ID && is_start_word(parent_word) ? IRR_GATE_STAGE_STAND_BY
                                                                    : stage;
}

irr_gate_stage_t irr_gate_stage_next(irr_gate_stage_t stage, uint16_t parent_word)
{
    if (stage == IRR_GATE_STAGE_STAND_BY) {
        return parent_word == IRR_GATE_GO_WORD ? IRR_GATE_STAGE_ID : IRR_GATE_STAGE_STAND_BY;
    }
    return stage == IRR_GATE_STAGE_LAST ? IRR_GATE_STAGE_ID : stage + 1;
}

irr_gate_loop_t irr_gate_loop(uint16_t kind)
{
    return (irr_gate_loop_t){.kind = kind, .rising = RISING_START, .falling = FALLING_START};
}

uint16_t irr_gate_loop_transfer(irr_gate_loop_t *loop, uint16_t parent_word)
{
    loop->answered = irr_gate_stage_now(loop->stage, parent_word);
    loop->stage = irr_gate_stage_next(loop->answered, parent_word);
    uint16_t counter;
    switch (loop->answered) {
    case IRR_GATE_STAGE_STAND_BY:
    case IRR_GATE_STAGE_ID:
        return loop->kind;
    case IRR_GATE_STAGE_FILL_1:
    case IRR_GATE_STAGE_FILL_2:
        return 0xFFFF;
    case IRR_GATE_STAGE_RISING:
        counter = loop->rising;
        loop->rising = (uint8_t)(counter + COUNTER_STEP);
        return counter;
    case IRR_GATE_STAGE_FALLING:
        counter = loop->falling;
        loop->falling = (uint16_t)(counter - COUNTER_STEP) | FALLING_FIXED_BITS;
        return counter;
    case IRR_GATE_STAGE_CHIP:
        return loop->chip;
    default:
        return 0;
    }
}

uint32_t irr_gate_loop_normal32(irr_gate_loop_t *loop)
{
    uint16_t chip = loop->chip;
    *loop = irr_gate_loop(loop->kind);
    loop->chip = chip;
    return 0;
}
