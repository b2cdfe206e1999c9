/* Lines of capitals and digits, on a coloured ground. */
#pragma once

#include "hardware.h"

/* Colours have five bits each of blue, green and red. */
#define BLUE 0x4CA3
#define AMBER 0x01B6
#define GREEN 0x19C2

void screen_init(void);
void screen_ground(uint16_t colour);
/* Replaces a line with at most `size` characters. */
void screen_line(uint8_t row, const char *text, uint8_t size);
