/* The keyboard and game pads, as a console's keys. */
#pragma once

#include "client/consoles/console.h"

#include <SDL.h>

#define CONTROLS_MAX_CHANGES 8

/* Zeroed, nothing is pressed. */
typedef struct {
    uint16_t keyboard, buttons, stick;
    uint16_t changes[CONTROLS_MAX_CHANGES]; /* that the console has not seen yet */
    size_t change_count;
    uint16_t shown;
    unsigned shown_frames;
} controls_t;

void controls_handle(controls_t *controls, const SDL_Event *event);
/* The keys for the next frame. Each change lasts long enough for a game to notice. */
uint16_t controls_next(controls_t *controls);
