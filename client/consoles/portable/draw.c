#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/palettes.h"

enum {
    TILE_PIXELS = 8,
    TILE_BYTES = 16,
    MAP_TILES = 32,
    LOW_MAP_AT = 0x1800,
    HIGH_MAP_AT = 0x1C00,
    SIGNED_TILES_AT = 0x1000,
    /* What the coordinates of a window or an object are at the screen's top left corner. */
    WINDOW_LEFT = 7,
    OBJECT_LEFT = 8,
    OBJECT_TOP = 16,
    FETCH_DOTS = 6, /* for an object's tile, or the window's first */
};

enum {
    OBJECT_Y,
    OBJECT_X,
    OBJECT_TILE,
    OBJECT_ATTRIBUTES,
    OBJECT_BYTES
};

/* The attributes of an object, and in a Game Boy Color also of a tile in a map. */
enum {
    COLOR_PALETTE = 0x07,
    SECOND_BANK = 0x08,
    SECOND_SHADES = 0x10,
    FLIP_X = 0x20,
    FLIP_Y = 0x40,
    BACKGROUND_IN_FRONT = 0x80,
};

/* A line is first put together as a byte for each pixel, which may also have BACKGROUND_IN_FRONT.
 * There is room for a tile to stick out at either end. */
enum {
    COLOR_IN_PALETTE = 0x03,
    COLOR_INDEX = 0x3F,
    HAS_OBJECT = 0x40
};
#define LINE_BYTES (TILE_PIXELS + GB_WIDTH + TILE_PIXELS)

/* ---- Tiles ---- */

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Gives each bit a byte of its own, the highest bit in the lowest byte. */
static uint64_t spread_bits(uint8_t bits)
{
    return bits * UINT64_C(0x8040201008040201) >> 7 & EACH_BYTE;
}

/* The eight color numbers of a tile's row, the leftmost in the lowest byte. */
static inline uint64_t tile_row(const gb_ppu_t *ppu, int row_at, uint8_t attributes)
{
    const uint8_t *planes = &ppu->video_ram[attributes & SECOND_BANK ? 1 : 0][row_at];
    uint64_t pixels = spread_bits(planes[0]) | spread_bits(planes[1]) << 1;
    return attributes & FLIP_X ? __builtin_bswap64(pixels) : pixels;
}

static void put_tile_row(uint8_t *line, uint64_t pixels)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    pixels = __builtin_bswap64(pixels);
#endif
    memcpy(line, &pixels, sizeof(pixels));
}

/* Draws whole tiles, so it spills over on both sides. `map_x` is the map's pixel at `from`. */
static void draw_map(const gb_t *gb, uint8_t *line, int from, int to, bool high_map, uint8_t map_x,
                     uint8_t map_y)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    int row_at = (high_map ? HIGH_MAP_AT : LOW_MAP_AT) + map_y / TILE_PIXELS * MAP_TILES;
    /* In a Game Boy the second bank stays zero, which is a tile without attributes. */
    const uint8_t *tiles = &ppu->video_ram[0][row_at], *all_attributes = &ppu->video_ram[1][row_at];
    bool low_tiles = ppu->lcdc & GB_LCDC_LOW_TILES;
    unsigned column = map_x / TILE_PIXELS;
    for (int x = from - map_x % TILE_PIXELS; x < to; x += TILE_PIXELS, column++) {
        uint8_t tile = tiles[column % MAP_TILES], attributes = all_attributes[column % MAP_TILES];
        int tile_at = low_tiles ? tile * TILE_BYTES : SIGNED_TILES_AT + (int8_t)tile * TILE_BYTES;
        int row = (attributes & FLIP_Y ? ~map_y : map_y) & (TILE_PIXELS - 1);
        unsigned shared =
            (attributes & COLOR_PALETTE) * GB_PALETTE_COLORS | (attributes & BACKGROUND_IN_FRONT);
        put_tile_row(line + x, tile_row(ppu, tile_at + 2 * row, attributes) | shared * EACH_BYTE);
    }
}

/* ---- The background and the window ---- */

/* Where the window would begin on this line; at least GB_WIDTH if nowhere. */
static int window_start(const gb_ppu_t *ppu)
{
    if (!(ppu->lcdc & GB_LCDC_WINDOW) || !ppu->draw.window_reached) {
        return GB_WIDTH;
    }
    return ppu->wx < WINDOW_LEFT ? 0 : ppu->wx - WINDOW_LEFT;
}

static void draw_background(gb_t *gb, uint8_t *line, int from, int to)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    gb_draw_t *draw = &ppu->draw;
    int window_from = from;
    draw->in_window &= (ppu->lcdc & GB_LCDC_WINDOW) != 0;
    if (!draw->in_window) {
        int start = window_start(ppu);
        draw->in_window = start >= from && start < to;
        draw->window_rows += draw->in_window;
        draw->window_wx = ppu->wx;
        window_from = draw->in_window ? start : to;
        int scroll = (ppu->scx & -TILE_PIXELS) + draw->fine_scroll;
        draw_map(gb, line, from, window_from, ppu->lcdc & GB_LCDC_BACKGROUND_MAP,
                 (uint8_t)(scroll + from), (uint8_t)(ppu->scy + ppu->line));
    }
    if (draw->in_window) {
        draw_map(gb, line, window_from, to, ppu->lcdc & GB_LCDC_WINDOW_MAP,
                 (uint8_t)(window_from + WINDOW_LEFT - draw->window_wx),
                 (uint8_t)(draw->window_rows - 1));
    }
    if (!gb_is_color(gb) && !(ppu->lcdc & GB_LCDC_BACKGROUND)) {
        memset(line + from, 0, (size_t)(to - from));
    }
}

/* ---- Objects ---- */

static int object_height(const gb_ppu_t *ppu)
{
    return ppu->lcdc & GB_LCDC_TALL_OBJECTS ? 2 * TILE_PIXELS : TILE_PIXELS;
}

/* An object that the background covers still hides the objects behind it. */
static void draw_object(const gb_t *gb, uint8_t *line, int from, int to, const uint8_t *object)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    uint8_t attributes = object[OBJECT_ATTRIBUTES];
    if (!gb_is_color(gb)) {
        attributes = (attributes & ~(COLOR_PALETTE | SECOND_BANK)) | !!(attributes & SECOND_SHADES);
    }
    int height = object_height(ppu), row = ppu->line + OBJECT_TOP - object[OBJECT_Y];
    row = (attributes & FLIP_Y ? ~row : row) & (height - 1);
    int tile = object[OBJECT_TILE] & -(height / TILE_PIXELS);
    uint64_t pixels = tile_row(ppu, tile * TILE_BYTES + 2 * row, attributes);
    int palette = GB_LAYER_COLORS + (attributes & COLOR_PALETTE) * GB_PALETTE_COLORS;
    bool may_be_covered = ppu->lcdc & GB_LCDC_BACKGROUND;

    for (int x = object[OBJECT_X] - OBJECT_LEFT; pixels && x < to; x++, pixels >>= 8) {
        int color = pixels & COLOR_IN_PALETTE;
        if (x >= from && color && !(line[x] & HAS_OBJECT)) {
            bool covered = may_be_covered && line[x] & COLOR_IN_PALETTE &&
                           (line[x] | attributes) & BACKGROUND_IN_FRONT;
            line[x] = (uint8_t)(HAS_OBJECT | (covered ? line[x] : palette + color));
        }
    }
}

static void find_objects(gb_ppu_t *ppu)
{
    gb_draw_t *draw = &ppu->draw;
    unsigned height = (unsigned)object_height(ppu), y = ppu->line + OBJECT_TOP;
    for (int at = 0; at < GB_OAM_BYTES; at += OBJECT_BYTES) {
        if (y - ppu->oam[at + OBJECT_Y] < height && draw->object_count < GB_LINE_OBJECTS) {
            draw->objects[draw->object_count++] = (uint8_t)at;
        }
    }
}

/* Objects in the same place keep their order. */
static void sort_objects_from_left(gb_ppu_t *ppu)
{
    uint8_t *objects = ppu->draw.objects;
    for (int i = 1; i < ppu->draw.object_count; i++) {
        uint8_t object = objects[i];
        int j = i;
        for (; j > 0 && ppu->oam[objects[j - 1] + OBJECT_X] > ppu->oam[object + OBJECT_X]; j--) {
            objects[j] = objects[j - 1];
        }
        objects[j] = object;
    }
}

/* ---- How long a line takes ---- */

static int add_stall(gb_draw_t *draw, int x, int dots)
{
    gb_stall_t stall = {(uint8_t)irr_max(x, 0), (uint8_t)dots};
    int i = draw->stall_count++;
    for (; i > 0 && draw->stalls[i - 1].x > stall.x; i--) {
        draw->stalls[i] = draw->stalls[i - 1];
    }
    draw->stalls[i] = stall;
    return dots;
}

/* The hardware may wait up to 5 dots more for an object, until a tile of the background is fetched.
 * libmgba does not, and games that race the line's end would look different on the two cores. */
static int add_object_stalls(gb_ppu_t *ppu)
{
    int dots = 0;
    for (int i = 0; i < ppu->draw.object_count; i++) {
        int x = ppu->oam[ppu->draw.objects[i] + OBJECT_X] - OBJECT_LEFT;
        if (x < GB_WIDTH) {
            dots += add_stall(&ppu->draw, x, FETCH_DOTS);
        }
    }
    return dots;
}

/* ---- Lines ---- */

void gb_draw_blank_screen(gb_t *gb)
{
    for (int i = 0; i < GB_WIDTH * GB_HEIGHT; i++) {
        gb->frame.pixels[i] = GB_WHITE_PIXEL;
    }
}

void gb_draw_begin_frame(gb_t *gb)
{
    gb->state.ppu.draw.window_reached = false;
    gb->state.ppu.draw.window_rows = 0;
}

int gb_draw_begin_line(gb_t *gb, int64_t time)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    gb_draw_t *draw = &ppu->draw;
    draw->x = draw->object_count = draw->stall_count = 0;
    draw->fine_scroll = ppu->scx % TILE_PIXELS;
    draw->window_reached |= ppu->line == ppu->wy;
    draw->in_window = false;
    if (!gb_oam_dma_is_busy(gb, time)) {
        find_objects(ppu);
    }
    if (!gb_is_color(gb)) { /* a Game Boy Color goes by the order in OAM alone */
        sort_objects_from_left(ppu);
    }

    int dots = draw->fine_scroll;
    if (window_start(ppu) < GB_WIDTH) {
        dots += add_stall(draw, window_start(ppu), FETCH_DOTS);
    }
    if (ppu->lcdc & GB_LCDC_OBJECTS || gb_is_color(gb)) {
        dots += add_object_stalls(ppu);
    }
    return dots;
}

static void draw_until(gb_t *gb, int to)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    int from = ppu->draw.x;
    if (from >= to) {
        return;
    }
    ppu->draw.x = (uint8_t)to;

    uint8_t buffer[LINE_BYTES] = {0}, *line = buffer + TILE_PIXELS;
    draw_background(gb, line, from, to);
    for (int i = 0; i < ppu->draw.object_count && ppu->lcdc & GB_LCDC_OBJECTS; i++) {
        draw_object(gb, line, from, to, &ppu->oam[ppu->draw.objects[i]]);
    }
    uint32_t *pixels = &gb->frame.pixels[(size_t)ppu->line * GB_WIDTH];
    for (int x = from; x < to; x++) {
        pixels[x] = ppu->colors[line[x] & COLOR_INDEX];
    }
}

void gb_draw_catch_up(gb_t *gb, int dots, bool changes_fetch)
{
    const gb_draw_t *draw = &gb->state.ppu.draw;
    int64_t x = dots - draw->fine_scroll;
    for (int i = 0; i < draw->stall_count && draw->stalls[i].x < x; i++) {
        x = irr_max(x - draw->stalls[i].dots, draw->stalls[i].x);
    }
    int out_x = (int)irr_min(x, GB_WIDTH);
    draw_until(gb, out_x);
    if (changes_fetch && out_x > 0) { /* while one tile is put out, the next is being fetched */
        int tile_x = out_x - (out_x + draw->fine_scroll) % TILE_PIXELS;
        draw_until(gb, (int)irr_min(tile_x + 2 * TILE_PIXELS, GB_WIDTH));
    }
}

void gb_draw_end_line(gb_t *gb)
{
    draw_until(gb, GB_WIDTH);
}
