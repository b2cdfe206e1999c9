#include "screen.h"

#include "hardware.h"

#define MAP_COLUMNS 32
#define MAP_CELLS 1024
#define TILE_ROWS 8
#define OBJECT_BYTES 4
#define OBJECTS 40
#define LETTERS 26
#define COLORS_IN_PALETTE 4
#define LCD_ON_WITH_OBJECTS 0x93
#define LCD_IS_DRAWING 0x02
#define FRAME_INTERRUPT 0x01
#define FROM_FIRST_COLOR 0x80
#define RGB(red, green, blue) ((red) | (green) << 5 | (blue) << 10)
#define NIGHT RGB(4, 5, 10)

enum {
    TILE_BLANK,
    TILE_FIRST_LETTER,
    TILE_FIRST_SQUARE = TILE_FIRST_LETTER + LETTERS, /* one for each color of a palette */
    TILE_MARKER = TILE_FIRST_SQUARE + COLORS_IN_PALETTE,
    FIRST_INK_PALETTE = TEXT_GOLD + 1,
};

/* A palette for each text_color_t, and then two with the inks. */
static const uint16_t map_colors[][COLORS_IN_PALETTE] = {
    {NIGHT, RGB(31, 31, 31)},
    {NIGHT, RGB(16, 18, 24)},
    {NIGHT, RGB(31, 25, 9)},
    {RGB(31, 30, 26), RGB(6, 5, 7), RGB(28, 6, 8), RGB(31, 17, 5)},
    {RGB(31, 25, 5), RGB(8, 21, 10), RGB(9, 18, 29), RGB(31, 19, 23)},
};
static const uint16_t marker_colors[COLORS_IN_PALETTE] = {0, RGB(31, 31, 31), RGB(0, 0, 0)};
static const uint8_t marker_rows[2][TILE_ROWS] = {
    {0xE7, 0x81, 0x81, 0x00, 0x00, 0x81, 0x81, 0xE7},
    {0x00, 0x66, 0x42, 0x00, 0x00, 0x42, 0x66, 0x00},
};

/* Five rows of five pixels. The second and fourth are drawn twice. */
static const uint8_t letters[LETTERS][5] = {
    {14, 17, 31, 17, 17}, {30, 17, 30, 17, 30}, {15, 16, 16, 16, 15}, {30, 17, 17, 17, 30},
    {31, 16, 30, 16, 31}, {31, 16, 30, 16, 16}, {15, 16, 19, 17, 15}, {17, 17, 31, 17, 17},
    {14, 4, 4, 4, 14},    {7, 1, 1, 17, 14},    {17, 18, 28, 18, 17}, {16, 16, 16, 16, 31},
    {17, 27, 21, 17, 17}, {17, 25, 21, 19, 17}, {14, 17, 17, 17, 14}, {30, 17, 30, 16, 16},
    {14, 17, 17, 18, 13}, {30, 17, 30, 18, 17}, {15, 16, 14, 1, 30},  {31, 4, 4, 4, 4},
    {17, 17, 17, 17, 14}, {17, 17, 17, 10, 4},  {17, 17, 21, 21, 10}, {17, 10, 4, 10, 17},
    {17, 17, 14, 4, 4},   {31, 2, 4, 8, 31},
};
static const uint8_t letter_rows[TILE_ROWS - 1] = {0, 1, 1, 2, 3, 3, 4};

/* ---- Setting up ---- */

static void set_tile_row(uint8_t tile, uint8_t row, uint8_t low_bits, uint8_t high_bits)
{
    volatile uint8_t *at = VIDEO_TILES + 2 * (tile * TILE_ROWS + row);
    at[0] = low_bits;
    at[1] = high_bits;
}

static void load_tiles(void)
{
    for (uint8_t row = 0; row < TILE_ROWS; row++) {
        set_tile_row(TILE_BLANK, row, 0, 0);
        for (uint8_t letter = 0; letter < LETTERS; letter++) {
            uint8_t bits = row < TILE_ROWS - 1 ? letters[letter][letter_rows[row]] : 0;
            set_tile_row(TILE_FIRST_LETTER + letter, row, bits << 2, 0);
        }
        for (uint8_t color = 0; color < COLORS_IN_PALETTE; color++) {
            set_tile_row(TILE_FIRST_SQUARE + color, row, color & 1 ? 0xFF : 0,
                         color & 2 ? 0xFF : 0);
        }
        set_tile_row(TILE_MARKER, row, marker_rows[0][row], marker_rows[1][row]);
    }
}

static void load_colors(volatile uint8_t *port, const void *colors, uint8_t size)
{
    for (const uint8_t *byte = colors; size > 0; size--) {
        *port = *byte++;
    }
}

void screen_init(void)
{
    __asm__("di");
    INTERRUPTS_ENABLED = FRAME_INTERRUPT;
    screen_await_frame();
    LCD_CONTROL = 0;
    for (uint8_t bank = 0; bank < 2; bank++) {
        VIDEO_BANK = bank;
        for (uint16_t cell = 0; cell < MAP_CELLS; cell++) {
            VIDEO_MAP[cell] = 0;
        }
    }
    VIDEO_BANK = 0;
    for (uint8_t byte = 0; byte < OBJECTS * OBJECT_BYTES; byte++) {
        VIDEO_OBJECTS[byte] = 0;
    }
    load_tiles();
    MAP_COLOR_INDEX = FROM_FIRST_COLOR;
    load_colors(&MAP_COLOR, map_colors, sizeof map_colors);
    OBJECT_COLOR_INDEX = FROM_FIRST_COLOR;
    load_colors(&OBJECT_COLOR, marker_colors, sizeof marker_colors);
}

void screen_switch_on(void)
{
    LCD_CONTROL = LCD_ON_WITH_OBJECTS;
}

/* ---- Drawing ---- */

void screen_await_frame(void)
{
    INTERRUPTS_RAISED = 0;
    __asm__("halt\n nop");
}

static void set_cell(uint8_t column, uint8_t row, uint8_t tile, uint8_t palette)
{
    volatile uint8_t *cell = VIDEO_MAP + row * MAP_COLUMNS + column;
    for (uint8_t bank = 0; bank < 2; bank++) {
        uint8_t value = bank ? palette : tile;
        VIDEO_BANK = bank;
        while (LCD_STATUS & LCD_IS_DRAWING) {
        }
        *cell = value;
    }
}

void screen_write(uint8_t column, uint8_t row, text_color_t color, const char *text)
{
    for (; *text; text++) {
        set_cell(column++, row, *text == ' ' ? TILE_BLANK : TILE_FIRST_LETTER + *text - 'A', color);
    }
}

void screen_paint(uint8_t column, uint8_t row, uint8_t ink)
{
    set_cell(column, row, TILE_FIRST_SQUARE + ink % COLORS_IN_PALETTE,
             FIRST_INK_PALETTE + ink / COLORS_IN_PALETTE);
}

void screen_mark(uint8_t marker, uint8_t column, uint8_t row)
{
    /* An object's place is counted from one cell left of the screen and two above it. */
    volatile uint8_t *object = VIDEO_OBJECTS + marker * OBJECT_BYTES;
    object[0] = (row + 2) * TILE_ROWS;
    object[1] = (column + 1) * TILE_ROWS;
    object[2] = TILE_MARKER;
}
