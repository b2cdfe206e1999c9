/* The picture unit: its timing, its registers and its memory. draw.h makes the pixels. */
#pragma once

#include "client/consoles/portable/draw.h"

#define GB_DOT_TICKS INT64_C(2)
#define GB_OAM_BYTES 160
#define GB_VIDEO_RAM_BANK_BYTES 0x2000
#define GB_PALETTE_COLORS 4
#define GB_LAYER_COLORS                                                       \
    32 /* in the eight palettes of the background, or in those of the objects \
        */

enum {
    GB_LCDC_BACKGROUND = 0x01, /* in a Game Boy Color: the background may cover objects */
    GB_LCDC_OBJECTS = 0x02,
    GB_LCDC_TALL_OBJECTS = 0x04,
    GB_LCDC_BACKGROUND_MAP = 0x08,
    GB_LCDC_LOW_TILES = 0x10,
    GB_LCDC_WINDOW = 0x20,
    GB_LCDC_WINDOW_MAP = 0x40,
    GB_LCDC_ON = 0x80,
};

typedef struct {
    int64_t line_began_at;
    int64_t frame_ended_at; /* the last time that one did */
    bool frame_ended;       /* in the current run, or else in the last one */

    uint8_t line;
    uint8_t phase;      /* which part of the line this is */
    uint8_t conditions; /* for the STAT interrupt that hold now, in the bits that select them */
    bool interrupting;  /* a selected condition holds */

    uint8_t lcdc, selected_conditions, scy, scx, ly, lyc, wy, wx;
    uint8_t shades[3];        /* BGP, OBP0 and OBP1 */
    uint8_t bank;             /* VBK */
    uint8_t palette_index[2]; /* BCPS and OCPS */
    uint8_t unused[5];

    gb_draw_t draw;
    uint32_t colors[2 * GB_LAYER_COLORS]; /* as pixels: the background's, then the objects' */
    uint8_t palette_ram[2 * GB_LAYER_COLORS * 2];
    uint8_t oam[GB_OAM_BYTES];
    uint8_t video_ram[2][GB_VIDEO_RAM_BANK_BYTES];
} gb_ppu_t;

void gb_ppu_power_on(gb_t *gb);
/* Begins the next part of a line. */
void gb_ppu_step(gb_t *gb, int64_t time);
/* Frames go on ending while the screen is off, so that the console keeps its pace. */
void gb_ppu_end_blank_frame(gb_t *gb, int64_t time);
/* Whether STAT shows H-blank, as it also does while the screen is off. */
bool gb_ppu_is_in_hblank(const gb_t *gb);

uint8_t gb_ppu_read(const gb_t *gb, uint16_t address);
void gb_ppu_write(gb_t *gb, uint16_t address, uint8_t value);
uint8_t gb_ppu_read_video_ram(const gb_t *gb, uint16_t address);
void gb_ppu_write_video_ram(gb_t *gb, uint16_t address, uint8_t value);
uint8_t gb_ppu_read_oam(const gb_t *gb, uint16_t address);
void gb_ppu_write_oam(gb_t *gb, uint16_t address, uint8_t value);
