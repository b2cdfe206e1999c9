/* Turns tiles and objects into the pixels of a line.
 *
 * A line is drawn in one piece when it ends. If a game writes to a register before that, the part
 * that the hardware would already have put out is drawn first.
 */
#pragma once

#include "client/consoles/portable/events.h"

#define GB_LINE_OBJECTS 10

/* The hardware waits for `dots` before it puts out the pixel at `x`. */
typedef struct {
    uint8_t x, dots;
} gb_stall_t;

typedef struct {
    uint8_t x;           /* of the first pixel that is not drawn yet */
    uint8_t fine_scroll; /* SCX's low bits count only as the line begins */

    bool window_reached; /* LY has met WY in this frame */
    bool in_window;
    uint8_t window_wx;   /* WX when the window began on this line */
    uint8_t window_rows; /* how often it has begun in this frame */

    uint8_t object_count, stall_count;
    uint8_t objects[GB_LINE_OBJECTS];       /* places in OAM, the frontmost first */
    gb_stall_t stalls[GB_LINE_OBJECTS + 1]; /* from left to right; one may be the window's */
} gb_draw_t;

void gb_draw_blank_screen(gb_t *gb);
void gb_draw_begin_frame(gb_t *gb);
/* Finds the line's objects. Returns how many dots longer than the shortest line it takes. */
int gb_draw_begin_line(gb_t *gb, int64_t time);
/* Draws what is out `dots` after the time of the shortest line's first pixel. Before a write that
 * `changes_fetch`, it goes on to the end of the tiles that are fetched already. */
void gb_draw_catch_up(gb_t *gb, int dots, bool changes_fetch);
void gb_draw_end_line(gb_t *gb);
