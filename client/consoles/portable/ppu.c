#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/palettes.h"
#include "client/consoles/portable/registers.h"

/* Dots count from the moment at which LY changes. */
enum {
    SEARCH_DOT = 4,
    DRAW_DOT = 84,
    FIRST_FETCH_DOT = 87,
    FIRST_PIXEL_DOT = 93,
    HBLANK_DOT = 256, /* on a line with nothing that delays it */
    LINE_DOTS = 456,
    STEP_DOTS = 4,         /* how long each short phase lasts */
    HBLANK_EARLY_DOTS = 3, /* STAT and the memories show H-blank before its interrupt comes */
    TILE_CHOICE_LATE_PIXELS = 5,
    LAST_LINE = 153,
    /* Where each model's boot ROM leaves the picture. */
    MONOCHROME_BOOT_DOT = 400,
    COLOR_BOOT_DOT = 164,
};

#define FRAME_TICKS (GB_DOT_TICKS * LINE_DOTS * (LAST_LINE + 1))
/* A game that keeps switching the screen on and off must not hold up a frame for ever. */
#define LONGEST_FRAME_TICKS (4 * FRAME_TICKS)

typedef enum {
    OFF,
    WAKING,      /* takes the place of the search on the first line after the screen is turned on */
    LINE_BEGINS, /* LY has changed, and nothing else yet */
    SEARCH,
    DRAW,
    HBLANK,
    VBLANK,
    /* LY returns to 0 early in the last line, and the comparison with LYC follows it late. */
    LY_WRAPPED,
    LYC_WRAPPING,
} phase_t;

enum {
    MODE_HBLANK,
    MODE_VBLANK,
    MODE_SEARCH,
    MODE_DRAW
};

enum {
    STAT_LYC_MATCHES = 0x04,
    ON_HBLANK = 0x08,
    ON_VBLANK = 0x10,
    ON_SEARCH = 0x20,
    ON_LYC = 0x40,
    ALL_CONDITIONS = 0x78,
    STAT_UNUSED = 0x80,
};

/* ---- The STAT interrupt ---- */

/* All conditions share one line, so that one hides another that begins while it holds. */
static void update_interrupt(gb_t *gb)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    bool interrupting = ppu->conditions & ppu->selected_conditions;
    if (interrupting && !ppu->interrupting) {
        gb_request_interrupt(gb, GB_INTERRUPT_STAT);
    }
    ppu->interrupting = interrupting;
}

static void set_mode_conditions(gb_ppu_t *ppu, uint8_t conditions)
{
    ppu->conditions = (ppu->conditions & ON_LYC) | conditions;
}

static bool lyc_matches(const gb_ppu_t *ppu)
{
    switch (ppu->phase) {
    case OFF:
        return ppu->conditions & ON_LYC;
    case LINE_BEGINS:
        return ppu->line == 0 && ppu->lyc == 0;
    case LY_WRAPPED:
        return ppu->lyc == LAST_LINE;
    case LYC_WRAPPING:
        return false;
    default:
        return ppu->lyc == ppu->ly;
    }
}

static void compare_lyc(gb_t *gb)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    ppu->conditions = (ppu->conditions & ~ON_LYC) | (lyc_matches(ppu) ? ON_LYC : 0);
    update_interrupt(gb);
}

/* ---- Frames ---- */

static void end_frame(gb_t *gb, int64_t time)
{
    gb->state.ppu.frame_ended = true;
    gb->state.ppu.frame_ended_at = time;
    gb_apu_catch_up(gb, time);
}

static void schedule_blank_frame(gb_t *gb, int64_t time)
{
    int64_t latest = gb->state.ppu.frame_ended_at + LONGEST_FRAME_TICKS;
    gb_schedule(gb, GB_EVENT_FRAME_WITHOUT_PICTURE, irr_min(time, latest));
}

void gb_ppu_end_blank_frame(gb_t *gb, int64_t time)
{
    end_frame(gb, time);
    gb_draw_blank_screen(gb);
    schedule_blank_frame(gb, gb->state.ppu.phase == OFF ? time + FRAME_TICKS : IRR_NEVER);
}

/* ---- Lines ---- */

static void enter(gb_t *gb, phase_t phase, int until_dot)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    ppu->phase = (uint8_t)phase;
    gb_schedule(gb, GB_EVENT_PPU, ppu->line_began_at + until_dot * GB_DOT_TICKS);
    compare_lyc(gb);
}

/* V-blank begins with a short pulse of the search's condition, as if a line were to be drawn. */
static void pulse_search_condition(gb_t *gb)
{
    gb->state.ppu.conditions |= ON_SEARCH;
    update_interrupt(gb);
}

static void begin_line(gb_t *gb, int64_t time)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    ppu->line_began_at = time;
    ppu->ly = ppu->line = ppu->line == LAST_LINE ? 0 : ppu->line + 1;
    gb_vram_dma_set_hblank(gb, false);
    enter(gb, LINE_BEGINS, SEARCH_DOT);
    if (ppu->line == GB_HEIGHT && gb_is_color(gb)) { /* a cycle earlier than in a Game Boy */
        pulse_search_condition(gb);
    }
}

static void begin_vblank(gb_t *gb, int64_t time)
{
    pulse_search_condition(gb);
    set_mode_conditions(&gb->state.ppu, ON_VBLANK);
    gb_request_interrupt(gb, GB_INTERRUPT_VBLANK);
    gb_draw_begin_frame(gb);
    end_frame(gb, time);
    schedule_blank_frame(gb, IRR_NEVER);
}

static void choose_kind_of_line(gb_t *gb, int64_t time)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    if (ppu->line < GB_HEIGHT) {
        set_mode_conditions(ppu, ON_SEARCH);
        enter(gb, SEARCH, DRAW_DOT);
    } else if (ppu->line == LAST_LINE) {
        ppu->ly = 0;
        enter(gb, LY_WRAPPED, SEARCH_DOT + STEP_DOTS);
    } else {
        if (ppu->line == GB_HEIGHT) {
            begin_vblank(gb, time);
        }
        enter(gb, VBLANK, LINE_DOTS);
    }
}

static void begin_drawing(gb_t *gb, int64_t time)
{
    set_mode_conditions(&gb->state.ppu, 0);
    enter(gb, DRAW, HBLANK_DOT + gb_draw_begin_line(gb, time));
}

void gb_ppu_step(gb_t *gb, int64_t time)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    switch (ppu->phase) {
    case LINE_BEGINS:
        choose_kind_of_line(gb, time);
        break;
    case WAKING:
    case SEARCH:
        begin_drawing(gb, time);
        break;
    case DRAW:
        gb_draw_end_line(gb);
        gb_vram_dma_set_hblank(gb, true);
        set_mode_conditions(ppu, ON_HBLANK);
        enter(gb, HBLANK, LINE_DOTS);
        break;
    case LY_WRAPPED:
        enter(gb, LYC_WRAPPING, SEARCH_DOT + 2 * STEP_DOTS);
        break;
    case LYC_WRAPPING:
        enter(gb, VBLANK, LINE_DOTS);
        break;
    default:
        begin_line(gb, time);
    }
}

void gb_ppu_power_on(gb_t *gb)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    ppu->lcdc = GB_LCDC_ON | GB_LCDC_LOW_TILES | GB_LCDC_BACKGROUND;
    ppu->line = gb_is_color(gb) ? GB_HEIGHT : LAST_LINE;
    ppu->ly = gb_is_color(gb) ? GB_HEIGHT : 0;
    ppu->line_began_at = -GB_DOT_TICKS * (gb_is_color(gb) ? COLOR_BOOT_DOT : MONOCHROME_BOOT_DOT);
    ppu->conditions = ON_VBLANK;
    enter(gb, VBLANK, LINE_DOTS);
    gb_palettes_power_on(gb);
    gb_draw_blank_screen(gb);
    schedule_blank_frame(gb, IRR_NEVER);
}

static void turn_on(gb_t *gb)
{
    gb->state.ppu.line_began_at = gb->state.now - SEARCH_DOT * GB_DOT_TICKS;
    gb_draw_begin_frame(gb);
    enter(gb, WAKING, DRAW_DOT);
    schedule_blank_frame(gb, IRR_NEVER);
}

static void turn_off(gb_t *gb)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    ppu->phase = OFF;
    ppu->line = ppu->ly = 0;
    set_mode_conditions(ppu, 0);
    update_interrupt(gb);
    gb_cancel(gb, GB_EVENT_PPU);
    schedule_blank_frame(gb, gb->state.now + FRAME_TICKS);
}

/* ---- What the processor sees ---- */

static bool phase_ends_within(const gb_t *gb, int dots)
{
    return gb->state.events.due[GB_EVENT_PPU] - gb->state.now <= dots * GB_DOT_TICKS;
}

static int visible_mode(const gb_t *gb)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    switch (ppu->phase) {
    case SEARCH:
        return MODE_SEARCH;
    case DRAW:
        return phase_ends_within(gb, HBLANK_EARLY_DOTS) ? MODE_HBLANK : MODE_DRAW;
    case LINE_BEGINS:
        return ppu->line > GB_HEIGHT || (ppu->line == 0 && gb_is_color(gb)) ? MODE_VBLANK
                                                                            : MODE_HBLANK;
    default:
        return ppu->line >= GB_HEIGHT ? MODE_VBLANK : MODE_HBLANK;
    }
}

bool gb_ppu_is_in_hblank(const gb_t *gb)
{
    /* The H-blank that is about to be announced would otherwise count twice. */
    return visible_mode(gb) == MODE_HBLANK && gb->state.ppu.phase != DRAW;
}

static bool is_drawing(const gb_t *gb)
{
    return visible_mode(gb) == MODE_DRAW;
}

/* In a Game Boy's last cycle of the search, video RAM can no longer be read, and OAM can be
 * written. */
static bool is_between_search_and_drawing(const gb_t *gb)
{
    return gb->state.ppu.phase == SEARCH && !gb_is_color(gb) && phase_ends_within(gb, STEP_DOTS);
}

uint8_t gb_ppu_read_video_ram(const gb_t *gb, uint16_t address)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    if (is_drawing(gb) || is_between_search_and_drawing(gb)) {
        return GB_OPEN_BUS;
    }
    return ppu->video_ram[ppu->bank][address - GB_VIDEO_RAM_AT];
}

void gb_ppu_write_video_ram(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    if (!is_drawing(gb)) {
        ppu->video_ram[ppu->bank][address - GB_VIDEO_RAM_AT] = value;
    }
}

uint8_t gb_ppu_read_oam(const gb_t *gb, uint16_t address)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    bool searching = ppu->phase == SEARCH || (ppu->phase == LINE_BEGINS && ppu->line < GB_HEIGHT);
    if (searching || is_drawing(gb) || gb_oam_dma_is_busy(gb, gb->state.now)) {
        return GB_OPEN_BUS;
    }
    return address - GB_OAM_AT < GB_OAM_BYTES ? ppu->oam[address - GB_OAM_AT] : 0;
}

void gb_ppu_write_oam(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    bool searching = ppu->phase == SEARCH && !is_between_search_and_drawing(gb);
    if (!searching && !is_drawing(gb) && !gb_oam_dma_is_busy(gb, gb->state.now) &&
        address - GB_OAM_AT < GB_OAM_BYTES) {
        ppu->oam[address - GB_OAM_AT] = value;
    }
}

uint8_t gb_ppu_read(const gb_t *gb, uint16_t address)
{
    const gb_ppu_t *ppu = &gb->state.ppu;
    switch (address) {
    case GB_LCDC:
        return ppu->lcdc;
    case GB_STAT:
        return (uint8_t)(STAT_UNUSED | ppu->selected_conditions | visible_mode(gb) |
                         (ppu->conditions & ON_LYC ? STAT_LYC_MATCHES : 0));
    case GB_SCY:
        return ppu->scy;
    case GB_SCX:
        return ppu->scx;
    case GB_LY:
        return ppu->ly;
    case GB_LYC:
        return ppu->lyc;
    case GB_WY:
        return ppu->wy;
    case GB_WX:
        return ppu->wx;
    case GB_VBK:
        return ppu->bank | 0xFE;
    default:
        return gb_palettes_read(gb, address, is_drawing(gb));
    }
}

static void write_lcdc(gb_t *gb, uint8_t value)
{
    uint8_t changed = gb->state.ppu.lcdc ^ value;
    gb->state.ppu.lcdc = value;
    if (changed & value & GB_LCDC_ON) {
        turn_on(gb);
    } else if (changed & GB_LCDC_ON) {
        turn_off(gb);
    }
}

static void write_stat(gb_t *gb, uint8_t value)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    /* In a Game Boy, a write selects these for a moment, and some games depend on it. */
    if (!gb_is_color(gb) && ppu->phase != OFF) {
        ppu->selected_conditions |= ON_HBLANK | ON_VBLANK | ON_LYC;
        update_interrupt(gb);
    }
    ppu->selected_conditions = value & ALL_CONDITIONS;
    if (ppu->phase != OFF) {
        update_interrupt(gb);
    }
}

static void write_register(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    switch (address) {
    case GB_LCDC:
        write_lcdc(gb, value);
        break;
    case GB_STAT:
        write_stat(gb, value);
        break;
    case GB_SCY:
        ppu->scy = value;
        break;
    case GB_SCX:
        ppu->scx = value;
        break;
    case GB_LY:
        break;
    case GB_LYC:
        ppu->lyc = value;
        if (ppu->phase != OFF) {
            compare_lyc(gb);
        }
        break;
    case GB_WY:
        ppu->wy = value;
        break;
    case GB_WX:
        ppu->wx = value;
        break;
    case GB_VBK:
        ppu->bank = value & 1;
        break;
    default:
        gb_palettes_write(gb, address, value, is_drawing(gb));
    }
}

/* Tiles are fetched ahead of the pixels, so LCDC's choice of them shows later than its other bits.
 * The hardware waits for a new tile. This is libmgba's fixed delay, so that the cores draw alike.
 */
static int late_pixels(const gb_ppu_t *ppu, uint16_t address, uint8_t value)
{
    uint8_t tile_bits = GB_LCDC_BACKGROUND_MAP | GB_LCDC_LOW_TILES | GB_LCDC_WINDOW_MAP;
    return address == GB_LCDC && (ppu->lcdc ^ value) & tile_bits ? TILE_CHOICE_LATE_PIXELS : 0;
}

void gb_ppu_write(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_ppu_t *ppu = &gb->state.ppu;
    int64_t dot = (gb->state.now - ppu->line_began_at) / GB_DOT_TICKS;
    if (ppu->phase == DRAW) { /* the pixels that are already out keep the old value */
        int dots = (int)dot - FIRST_PIXEL_DOT + late_pixels(ppu, address, value);
        gb_draw_catch_up(gb, dots, address == GB_SCX || address == GB_SCY);
    }
    write_register(gb, address, value);
    if (ppu->phase == DRAW && dot < FIRST_FETCH_DOT) { /* still in time for the whole line */
        begin_drawing(gb, gb->state.now);
    }
}
