#include "screen.h"

#define COLUMNS 20
#define MAP_COLUMNS 32
#define MARGIN 2
#define TILE_BYTES 16
#define GLYPH_ROWS 5
#define LETTERS 26
#define LCD_ON 0x91
#define LCD_BUSY 0x02
#define PALETTE_FROM_FIRST 0x80

/* A to Z, then 0 to 9. Each octal digit is a row of three pixels. */
static const uint16_t glyphs[] = {
    025755, 065656, 034443, 065556, 074647, 074644, 034553, 055755, 072227, 011152, 055655, 044447,
    057755, 065555, 025552, 065644, 025563, 065655, 034216, 072222, 055557, 055552, 055775, 055255,
    055222, 071247, 075557, 026227, 061247, 061216, 055711, 074616, 034757, 071222, 075757, 075716,
};

/* A row's three pixels, at twice the width. */
static const uint8_t widened[] = {0x00, 0x06, 0x18, 0x1E, 0x60, 0x66, 0x78, 0x7E};

void screen_init(void)
{
    WAIT_FOR_FRAME();
    LCDC = 0;
    for (volatile uint8_t *at = TILES; at < TILE_MAP + MAP_COLUMNS * MAP_COLUMNS; at++) {
        *at = 0;
    }
    for (uint8_t glyph = 0; glyph < (uint8_t)(sizeof(glyphs) / sizeof(glyphs[0])); glyph++) {
        uint16_t rows = glyphs[glyph];
        for (uint8_t row = GLYPH_ROWS; row > 0; row--, rows >>= 3) {
            TILES[(glyph + 1) * TILE_BYTES + 2 * row] = widened[rows & 7];
        }
    }
    BGP = 0xFC;
    LCDC = LCD_ON;
}

void screen_ground(uint16_t colour)
{
    WAIT_FOR_FRAME();
    BCPS = PALETTE_FROM_FIRST;
    BCPD = (uint8_t)colour;
    BCPD = colour >> 8;
    BCPD = 0xFF;
    BCPD = 0x7F;
}

static uint8_t tile_of(char letter)
{
    if (letter >= 'A' && letter <= 'Z') {
        return 1 + letter - 'A';
    }
    return letter >= '0' && letter <= '9' ? 1 + LETTERS + letter - '0' : 0;
}

void screen_line(uint8_t row, const char *text, uint8_t size)
{
    volatile uint8_t *at = TILE_MAP + row * MAP_COLUMNS + MARGIN;
    for (uint8_t column = 0; column < COLUMNS - MARGIN; column++) {
        uint8_t tile = column < size && *text ? tile_of(*text++) : 0;
        while (STAT & LCD_BUSY) {
        }
        *at++ = tile;
    }
}
