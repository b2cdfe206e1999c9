#include "proto/gate/gate.h"

void irr_gate_init(irr_gate_t *gate, uint16_t kind, const irr_profile_t *profile)
{
    *gate = (irr_gate_t){.loop = irr_gate_loop(kind)};
    irr_gate_slot_init(&gate->slot, profile);
}

uint16_t irr_gate_transfer(irr_gate_t *gate, uint16_t parent_word)
{
    uint16_t word = irr_gate_loop_transfer(&gate->loop, parent_word);
    if (gate->loop.stage == IRR_GATE_STAGE_CHIP) {
        /* No earlier stage depends on the slot, so a chip can still catch a loop that has begun. */
        gate->loop.chip = irr_gate_slot_begin_loop(&gate->slot);
    } else if (gate->loop.answered == IRR_GATE_STAGE_LAST) {
        gate->chips_read += irr_gate_slot_end_loop(&gate->slot);
    }
    return word;
}

uint64_t irr_gate_pack(const irr_gate_t *gate)
{
    const irr_gate_loop_t *loop = &gate->loop;
    if (loop->kind == IRR_GATE_UNKNOWN) {
        return 0;
    }
    return loop->kind | (uint64_t)loop->chip << 16 | (uint64_t)loop->falling << 32 |
           (uint64_t)loop->rising << 48 | (uint64_t)loop->stage << 56;
}

uint16_t irr_gate_packed_word(uint64_t packed, uint16_t parent_word)
{
    irr_gate_loop_t loop = {
        .kind = (uint16_t)packed,
        .chip = (uint16_t)(packed >> 16),
        .falling = (uint16_t)(packed >> 32),
        .rising = (uint8_t)(packed >> 48),
        .stage = (uint8_t)(packed >> 56),
    };
    return irr_gate_loop_transfer(&loop, parent_word);
}
