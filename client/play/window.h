/* The window, the speaker, the keyboard and game pads. */
#pragma once

#include "client/consoles/console.h"

typedef struct window window_t;

typedef enum {
    WINDOW_QUIT = 1 << 0,
    WINDOW_PAUSE = 1 << 1,
    WINDOW_ALLOW_RESTART = 1 << 2,
} window_request_t;

/* Returns NULL, having said why. Without sound or pads it still opens. */
window_t *window_open(const console_t *console, int scale, bool mute);
void window_close(window_t *window);

/* Handles what the user did, and returns window_request_t bits. */
unsigned window_poll(window_t *window);
/* The keys for the next frame. A tap is never lost, however long it is until this is called. */
uint16_t window_keys(window_t *window);

/* Keeps a frame's picture for window_show(). */
void window_take_picture(window_t *window, const console_frame_t *frame);
/* `is_corrected` is as for an endpoint's `show`. */
void window_play_sound(window_t *window, const console_frame_t *frame, bool is_corrected);
/* Draws the picture and the two lines of status, if any of them changed. */
void window_show(window_t *window, const char *room, const char *moment);
