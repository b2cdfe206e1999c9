/* The screen, as 20 by 18 cells that each show a letter or an ink. */
#pragma once

#include <stdint.h>

typedef enum {
    TEXT_BRIGHT,
    TEXT_DIM,
    TEXT_GOLD,
} text_color_t;

/* Leaves the LCD off, so that the first picture is drawn unseen. */
void screen_init(void);
void screen_switch_on(void);
/* Sleeps until the LCD has finished its picture. */
void screen_await_frame(void);

/* `text` has capital letters and spaces. */
void screen_write(uint8_t column, uint8_t row, text_color_t color, const char *text);
void screen_paint(uint8_t column, uint8_t row, uint8_t ink);
/* Frames a cell with one of the two markers. Call it right after screen_await_frame(). */
void screen_mark(uint8_t marker, uint8_t column, uint8_t row);
