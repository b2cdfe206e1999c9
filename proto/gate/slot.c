#include "proto/gate/slot.h"

#include "proto/gate/settings.h"

const irr_setting_t irr_gate_settings[] = {
    [IRR_GATE_CHIP_LOOPS] = {"chip_loops", 4, 1, 1000, "Loops for which a tapped chip stays in"},
    [IRR_GATE_EMPTY_LOOPS] = {"empty_loops", 2, 1, 1000, "Loops of empty slot between two chips"},
    {0},
};

void irr_gate_slot_init(irr_gate_slot_t *slot, const irr_profile_t *profile)
{
    *slot = (irr_gate_slot_t){
        .loops = UINT16_MAX,
        .chip_loops = (uint16_t)irr_profile_get(profile, &irr_gate_settings[IRR_GATE_CHIP_LOOPS]),
        .empty_loops = (uint16_t)irr_profile_get(profile, &irr_gate_settings[IRR_GATE_EMPTY_LOOPS]),
    };
}

static irr_gate_slot_entry_t *waiting(irr_gate_slot_t *slot, unsigned index)
{
    return &slot->waiting[(slot->first + index) % IRR_GATE_SLOT_MAX_CHIPS];
}

/* Only the newest chip can be held. Released before its turn, it is presented as a tap. */
static void release(irr_gate_slot_t *slot)
{
    (slot->count > 0 ? waiting(slot, slot->count - 1U) : &slot->shown)->held = false;
}

bool irr_gate_slot_apply(irr_gate_slot_t *slot, const irr_gate_message_t *message)
{
    if (message->type == IRR_GATE_RELEASE) {
        release(slot);
    } else if ((message->type == IRR_GATE_TAP || message->type == IRR_GATE_HOLD) &&
               message->chip != IRR_GATE_EMPTY) {
        if (slot->count == IRR_GATE_SLOT_MAX_CHIPS) {
            return false;
        }
        release(slot);
        *waiting(slot, slot->count++) =
            (irr_gate_slot_entry_t){message->chip, message->serial, message->type == IRR_GATE_HOLD};
    }
    return true;
}

uint16_t irr_gate_slot_begin_loop(irr_gate_slot_t *slot)
{
    if (slot->shown.chip != IRR_GATE_EMPTY) {
        if (!slot->shown.held && slot->loops >= slot->chip_loops) {
            slot->shown = (irr_gate_slot_entry_t){0};
            slot->loops = 0;
        }
    } else if (slot->count > 0 && slot->loops >= slot->empty_loops) {
        slot->shown = *waiting(slot, 0);
        slot->loops = 0;
        slot->first = (slot->first + 1) % IRR_GATE_SLOT_MAX_CHIPS;
        slot->count--;
    }
    return slot->shown.chip;
}

bool irr_gate_slot_end_loop(irr_gate_slot_t *slot)
{
    slot->loops += slot->loops < UINT16_MAX;
    return slot->loops == 1 && slot->shown.chip != IRR_GATE_EMPTY;
}

bool irr_gate_slot_needs_loops(const irr_gate_slot_t *slot)
{
    bool is_empty = slot->shown.chip == IRR_GATE_EMPTY;
    return slot->loops < (is_empty ? slot->empty_loops : slot->chip_loops);
}
