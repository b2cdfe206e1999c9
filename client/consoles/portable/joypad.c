#include "client/consoles/portable/machine.h"

enum {
    P1_LINES = 0x0F,
    P1_NO_DIRECTIONS = 0x10,
    P1_NO_BUTTONS = 0x20,
    P1_UNUSED = 0xC0
};

static uint8_t pressed_lines(const gb_joypad_t *joypad)
{
    uint8_t buttons = joypad->deselected & P1_NO_BUTTONS ? 0 : joypad->keys & P1_LINES;
    uint8_t directions = joypad->deselected & P1_NO_DIRECTIONS ? 0 : joypad->keys >> 4;
    return buttons | directions;
}

static void change(gb_t *gb, uint8_t keys, uint8_t deselected)
{
    gb_joypad_t *joypad = &gb->state.joypad;
    uint8_t before = pressed_lines(joypad);
    joypad->keys = keys;
    joypad->deselected = deselected;
    if (pressed_lines(joypad) & ~before) {
        gb_request_interrupt(gb, GB_INTERRUPT_JOYPAD);
    }
}

void gb_joypad_set_keys(gb_t *gb, uint8_t keys)
{
    change(gb, keys, gb->state.joypad.deselected);
}

bool gb_joypad_is_pressed(const gb_t *gb)
{
    return pressed_lines(&gb->state.joypad) != 0;
}

uint8_t gb_joypad_read(const gb_t *gb)
{
    const gb_joypad_t *joypad = &gb->state.joypad;
    return P1_UNUSED | joypad->deselected | (pressed_lines(joypad) ^ P1_LINES);
}

void gb_joypad_write(gb_t *gb, uint8_t value)
{
    change(gb, gb->state.joypad.keys, value & (P1_NO_DIRECTIONS | P1_NO_BUTTONS));
}
