/* The keyboard, and a game pad that SDL simulates. */
#include "client/play/controls.h"
#include "tests/support/test.h"

static void press(controls_t *controls, SDL_Scancode code, bool down)
{
    SDL_Event event = {.key = {.type = down ? SDL_KEYDOWN : SDL_KEYUP, .keysym.scancode = code}};
    controls_handle(controls, &event);
}

static uint16_t settle(controls_t *controls)
{
    SDL_Event event;
    while (SDL_PollEvent(&event)) {
        controls_handle(controls, &event);
    }
    for (int frame = 0; frame < 3 * CONTROLS_MAX_CHANGES; frame++) {
        controls_next(controls);
    }
    return controls_next(controls);
}

static void taps_made_while_the_game_stands_still_are_played_out(void **state)
{
    (void)state;
    controls_t controls = {0};
    settle(&controls);
    press(&controls, SDL_SCANCODE_X, true);
    press(&controls, SDL_SCANCODE_X, false);
    press(&controls, SDL_SCANCODE_Z, true);
    press(&controls, SDL_SCANCODE_Z, false);
    static const uint16_t expected[] = {KEY_A, KEY_A, 0, 0, KEY_B, KEY_B, 0, 0, 0};
    for (size_t frame = 0; frame < IRR_COUNT(expected); frame++) {
        assert_int_equal(controls_next(&controls), expected[frame]);
    }
}

static void mashing_leaves_no_key_stuck(void **state)
{
    (void)state;
    controls_t controls = {0};
    for (int i = 0; i < 100; i++) {
        press(&controls, SDL_SCANCODE_RETURN, i % 2 == 0);
    }
    press(&controls, SDL_SCANCODE_UP, true);
    assert_int_equal(settle(&controls), KEY_UP);
}

static void a_pad_works_from_being_plugged_in_until_it_is_pulled_out(void **state)
{
    (void)state;
    controls_t controls = {0};
    assert_int_equal(SDL_Init(SDL_INIT_GAMECONTROLLER), 0);
    int index = SDL_JoystickAttachVirtual(SDL_JOYSTICK_TYPE_GAMECONTROLLER, SDL_CONTROLLER_AXIS_MAX,
                                          SDL_CONTROLLER_BUTTON_MAX, 0);
    assert_int_equal(settle(&controls), 0);
    SDL_Joystick *pad = SDL_JoystickFromInstanceID(SDL_JoystickGetDeviceInstanceID(index));
    assert_non_null(pad);
    SDL_JoystickSetVirtualButton(pad, SDL_CONTROLLER_BUTTON_START, 1);
    SDL_JoystickSetVirtualAxis(pad, SDL_CONTROLLER_AXIS_LEFTX, -30000);
    assert_int_equal(settle(&controls), KEY_START | KEY_LEFT);
    SDL_JoystickDetachVirtual(index);
    assert_int_equal(settle(&controls), 0);
    SDL_Quit();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(taps_made_while_the_game_stands_still_are_played_out),
        cmocka_unit_test(mashing_leaves_no_key_stuck),
        cmocka_unit_test(a_pad_works_from_being_plugged_in_until_it_is_pulled_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
