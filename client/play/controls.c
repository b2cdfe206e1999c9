#include "client/play/controls.h"

#define MIN_HOLD_FRAMES 2
#define STICK_THRESHOLD 16000

/* By position, so that they lie in the same place on every layout. */
static const uint16_t keyboard_keys[SDL_NUM_SCANCODES] = {
    [SDL_SCANCODE_X] = KEY_A,           [SDL_SCANCODE_Z] = KEY_B,
    [SDL_SCANCODE_RETURN] = KEY_START,  [SDL_SCANCODE_BACKSPACE] = KEY_SELECT,
    [SDL_SCANCODE_RSHIFT] = KEY_SELECT, [SDL_SCANCODE_UP] = KEY_UP,
    [SDL_SCANCODE_DOWN] = KEY_DOWN,     [SDL_SCANCODE_LEFT] = KEY_LEFT,
    [SDL_SCANCODE_RIGHT] = KEY_RIGHT,   [SDL_SCANCODE_A] = KEY_L,
    [SDL_SCANCODE_S] = KEY_R,
};

static const uint16_t pad_keys[SDL_CONTROLLER_BUTTON_MAX] = {
    [SDL_CONTROLLER_BUTTON_A] = KEY_A,
    [SDL_CONTROLLER_BUTTON_B] = KEY_B,
    [SDL_CONTROLLER_BUTTON_X] = KEY_B,
    [SDL_CONTROLLER_BUTTON_START] = KEY_START,
    [SDL_CONTROLLER_BUTTON_BACK] = KEY_SELECT,
    [SDL_CONTROLLER_BUTTON_DPAD_UP] = KEY_UP,
    [SDL_CONTROLLER_BUTTON_DPAD_DOWN] = KEY_DOWN,
    [SDL_CONTROLLER_BUTTON_DPAD_LEFT] = KEY_LEFT,
    [SDL_CONTROLLER_BUTTON_DPAD_RIGHT] = KEY_RIGHT,
    [SDL_CONTROLLER_BUTTON_LEFTSHOULDER] = KEY_L,
    [SDL_CONTROLLER_BUTTON_RIGHTSHOULDER] = KEY_R,
};

static void set_keys(uint16_t *held, uint16_t keys, bool down)
{
    *held = down ? *held | keys : *held & (uint16_t)~keys;
}

static void move_stick(controls_t *controls, const SDL_ControllerAxisEvent *motion)
{
    bool across = motion->axis == SDL_CONTROLLER_AXIS_LEFTX;
    if (across || motion->axis == SDL_CONTROLLER_AXIS_LEFTY) {
        set_keys(&controls->stick, across ? KEY_LEFT : KEY_UP, motion->value < -STICK_THRESHOLD);
        set_keys(&controls->stick, across ? KEY_RIGHT : KEY_DOWN, motion->value > STICK_THRESHOLD);
    }
}

/* With the queue full the newest change is overwritten, so the last word is always the truth. */
static void queue_change(controls_t *controls)
{
    uint16_t held = controls->keyboard | controls->buttons | controls->stick;
    size_t count = controls->change_count;
    if (held != (count ? controls->changes[count - 1] : controls->shown)) {
        controls->change_count += count < CONTROLS_MAX_CHANGES;
        controls->changes[controls->change_count - 1] = held;
    }
}

void controls_handle(controls_t *controls, const SDL_Event *event)
{
    switch (event->type) {
    case SDL_KEYDOWN:
    case SDL_KEYUP:
        set_keys(&controls->keyboard, keyboard_keys[event->key.keysym.scancode],
                 event->type == SDL_KEYDOWN);
        break;
    case SDL_CONTROLLERBUTTONDOWN:
    case SDL_CONTROLLERBUTTONUP:
        if (event->cbutton.button < IRR_COUNT(pad_keys)) {
            set_keys(&controls->buttons, pad_keys[event->cbutton.button],
                     event->type == SDL_CONTROLLERBUTTONDOWN);
        }
        break;
    case SDL_CONTROLLERAXISMOTION:
        move_stick(controls, &event->caxis);
        break;
    case SDL_CONTROLLERDEVICEADDED:
        SDL_GameControllerOpen(event->cdevice.which);
        break;
    case SDL_CONTROLLERDEVICEREMOVED:
        SDL_GameControllerClose(SDL_GameControllerFromInstanceID(event->cdevice.which));
        controls->buttons = controls->stick = 0;
        break;
    default:
        break;
    }
    queue_change(controls);
}

uint16_t controls_next(controls_t *controls)
{
    if (controls->change_count > 0 && controls->shown_frames >= MIN_HOLD_FRAMES) {
        controls->shown = controls->changes[0];
        controls->shown_frames = 0;
        memmove(controls->changes, controls->changes + 1,
                --controls->change_count * sizeof(controls->changes[0]));
    }
    controls->shown_frames += controls->shown_frames < MIN_HOLD_FRAMES;
    return controls->shown;
}
