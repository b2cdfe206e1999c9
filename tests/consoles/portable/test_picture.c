/* The portable core's picture unit. */
#include "tests/consoles/portable/rig.h"

enum {
    SOLID_1 = 1,
    SOLID_2,
    SOLID_3,
    CORNER
}; /* tiles */
enum {
    LOW_MAP = 0x9800,
    HIGH_MAP = 0x9C00,
    SAME_SHADES = 0xE4
};
enum {
    BEHIND = 0x80,
    FLIP_Y = 0x40,
    FLIP_X = 0x20
};

#define SHOWN (GB_LCDC_ON | GB_LCDC_LOW_TILES | GB_LCDC_BACKGROUND | GB_LCDC_OBJECTS)

/* The screen is off. Tile 0 is blank, and CORNER has color 3 in its top left pixel. In a Game Boy
 * Color, each color's red is its place among the background's, and its green among the objects'. */
static gb_t *with_tiles(bool color)
{
    gb_t *gb = rig_open((rom_plan_t){.color = color});
    poke(gb, GB_LCDC, 0);
    for (int at = SOLID_1 * 16; at < CORNER * 16; at++) {
        poke(gb, (uint16_t)(GB_VIDEO_RAM_AT + at), at / 16 >> at % 2 & 1 ? 0xFF : 0);
    }
    poke(gb, GB_VIDEO_RAM_AT + CORNER * 16, 0x80);
    poke(gb, GB_VIDEO_RAM_AT + CORNER * 16 + 1, 0x80);
    poke(gb, GB_BGP, SAME_SHADES);
    poke(gb, GB_OBP0, SAME_SHADES);
    poke(gb, GB_BCPS, 0x80);
    poke(gb, GB_OCPS, 0x80);
    for (uint8_t i = 0; i < GB_LAYER_COLORS; i++) {
        poke(gb, GB_BCPD, i);
        poke(gb, GB_BCPD, 0);
        poke(gb, GB_OCPD, (uint8_t)(i << 5));
        poke(gb, GB_OCPD, i >> 3);
    }
    return gb;
}

static void place_object(gb_t *gb, int index, int x, int y, uint8_t tile, uint8_t attributes)
{
    const uint8_t bytes[] = {(uint8_t)(y + 16), (uint8_t)(x + 8), tile, attributes};
    for (int i = 0; i < 4; i++) {
        poke(gb, (uint16_t)(GB_OAM_AT + 4 * index + i), bytes[i]);
    }
}

static void show(gb_t *gb, uint8_t lcdc)
{
    poke(gb, GB_LCDC, lcdc);
    run_frame(gb);
}

static int level_at(const gb_t *gb, int x, int y, int channel)
{
    return (int)(gb->frame.pixels[y * GB_WIDTH + x] >> (8 * channel + 3) & 0x1F);
}

static int shade_at(const gb_t *gb, int x, int y)
{
    return 3 - level_at(gb, x, y, 0) / 10;
}

/* `shades` has a digit for each pixel from `x` on. */
static void assert_row(const gb_t *gb, int x, int y, const char *shades)
{
    char found[GB_WIDTH + 1] = "";
    for (int i = 0; shades[i]; i++) {
        found[i] = (char)('0' + shade_at(gb, x + i, y));
    }
    assert_string_equal(found, shades);
}

static void the_background_scrolls_and_wraps(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    poke(gb, LOW_MAP, CORNER);
    poke(gb, LOW_MAP + 31, SOLID_2);
    poke(gb, GB_SCX, 253);
    poke(gb, GB_SCY, 254);
    show(gb, SHOWN);
    assert_row(gb, 0, 1, "00000");
    assert_row(gb, 0, 2, "22230");
    assert_row(gb, 0, 3, "22200");
    show(gb, SHOWN & ~GB_LCDC_BACKGROUND);
    assert_row(gb, 0, 2, "00000");
    rig_close(gb);
}

static void the_window_resumes_at_the_row_where_it_was_hidden(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    poke(gb, HIGH_MAP, SOLID_1);
    poke(gb, HIGH_MAP + 32, CORNER);
    poke(gb, GB_WX, 7 + 20);
    poke(gb, GB_WY, 10);
    poke(gb, GB_LCDC, SHOWN | GB_LCDC_WINDOW | GB_LCDC_WINDOW_MAP);
    run_to_line(gb, 18);
    poke(gb, GB_WX, 200);
    run_to_line(gb, 50);
    poke(gb, GB_WX, 7 + 21);
    run_frame(gb);
    assert_row(gb, 19, 9, "0000");
    assert_row(gb, 19, 10, "0111");
    assert_row(gb, 19, 18, "0000");
    assert_row(gb, 19, 50, "0030");
    rig_close(gb);
}

static void objects_flip_and_hide_behind_the_background(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    poke(gb, LOW_MAP + 1, SOLID_1);
    place_object(gb, 0, 4, 0, SOLID_2, BEHIND);
    place_object(gb, 1, 6, 0, SOLID_3, 0); /* hidden by the first even where that is hidden */
    place_object(gb, 2, -7, 20, CORNER, FLIP_X | FLIP_Y);
    show(gb, SHOWN);
    assert_row(gb, 3, 0, "022221111331");
    assert_row(gb, 0, 27, "30");
    show(gb, SHOWN | GB_LCDC_TALL_OBJECTS);
    assert_row(gb, 0, 27, "00");
    assert_row(gb, 0, 35, "30");
    rig_close(gb);
}

static void a_line_shows_ten_objects(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    for (int i = 0; i < 11; i++) {
        place_object(gb, i, 10 - i, 0, CORNER, 0);
    }
    show(gb, SHOWN);
    assert_row(gb, 0, 0, "033333333330");
    rig_close(gb);
}

static void a_game_boy_color_has_attributes_and_goes_by_the_order_in_oam(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(true);
    poke(gb, LOW_MAP, CORNER);
    poke(gb, GB_VBK, 1);
    poke(gb, LOW_MAP, BEHIND | FLIP_X | 5);
    place_object(gb, 0, 4, 0, SOLID_1, 2);
    place_object(gb, 1, 2, 0, SOLID_2, 3);
    show(gb, SHOWN);
    assert_int_equal(level_at(gb, 0, 0, 0), 5 * 4);
    assert_int_equal(level_at(gb, 3, 0, 1), 3 * 4 + 2);
    assert_int_equal(level_at(gb, 4, 0, 1), 2 * 4 + 1);
    assert_int_equal(level_at(gb, 7, 0, 0), 5 * 4 + 3);
    show(gb, SHOWN & ~GB_LCDC_BACKGROUND);
    assert_int_equal(level_at(gb, 7, 0, 1), 2 * 4 + 1);
    rig_close(gb);
}

static void in_a_game_boy_the_leftmost_object_is_in_front(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    place_object(gb, 0, 4, 0, SOLID_1, 0);
    place_object(gb, 1, 2, 0, SOLID_2, 0);
    show(gb, SHOWN);
    assert_row(gb, 1, 0, "022222222110");
    rig_close(gb);
}

static int first_dark_pixel_on_line_5(gb_t *gb)
{
    run_frame(gb);
    int x = 0;
    while (x < GB_WIDTH && shade_at(gb, x, 5) == 0) {
        x++;
    }
    assert_int_equal(shade_at(gb, GB_WIDTH - 1, 4), 0);
    rig_close(gb);
    return x;
}

static int first_dark_pixel_after_a_write_in_mid_line(gb_t *gb)
{
    poke(gb, GB_LCDC, SHOWN);
    run_to_line(gb, 5);
    run_cycles(gb, 40);
    poke(gb, GB_BGP, 0xFF);
    return first_dark_pixel_on_line_5(gb);
}

static void a_palette_changes_within_a_line(void **state)
{
    (void)state;
    assert_int_equal(first_dark_pixel_after_a_write_in_mid_line(with_tiles(false)), 67);
    gb_t *gb = with_tiles(false);
    place_object(gb, 0, 8, 5, 0, 0);
    place_object(gb, 1, 120, 5, 0, 0);
    assert_int_equal(first_dark_pixel_after_a_write_in_mid_line(gb), 67 - 6);
}

/* The map is dark from its pixel 160 on. Returns where that begins on the line of the write. */
static int first_dark_pixel_after_scrolling(int64_t cycle, uint8_t scx)
{
    gb_t *gb = with_tiles(false);
    for (uint16_t column = 20; column < 32; column++) {
        poke(gb, LOW_MAP + column, SOLID_3);
    }
    poke(gb, GB_LCDC, SHOWN);
    run_to_line(gb, 5);
    run_cycles(gb, cycle);
    poke(gb, GB_SCX, scx);
    return first_dark_pixel_on_line_5(gb);
}

static void scrolling_within_a_line_moves_whole_tiles_that_are_not_fetched_yet(void **state)
{
    (void)state;
    assert_int_equal(first_dark_pixel_after_scrolling(21, 99), 160 - 99);
    assert_int_equal(first_dark_pixel_after_scrolling(22, 99), 160 - 96);
    assert_int_equal(first_dark_pixel_after_scrolling(40, 99), 80); /* pixel 67 is being put out */
}

static void another_map_shows_a_little_later_than_another_palette(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    for (uint16_t column = 0; column < 32; column++) {
        poke(gb, HIGH_MAP + column, SOLID_3);
    }
    poke(gb, GB_LCDC, SHOWN);
    run_to_line(gb, 5);
    run_cycles(gb, 40);
    poke(gb, GB_LCDC, SHOWN | GB_LCDC_BACKGROUND_MAP);
    assert_int_equal(first_dark_pixel_on_line_5(gb), 67 + 5);
}

static int cycles_in_mode(gb_t *gb, int mode)
{
    int cycles = 0;
    run_to_line(gb, 5);
    for (int i = 0; i < RIG_LINE_CYCLES; i++, step(gb)) {
        int shown = peek(gb, GB_STAT) & 3;
        cycles += shown == mode;
        assert_true(shown != 3 || peek(gb, GB_VIDEO_RAM_AT) == 0xFF);
        assert_true(shown != 0 || peek(gb, GB_VIDEO_RAM_AT) == 0x00);
    }
    return cycles;
}

static void scrolling_the_window_and_objects_make_drawing_longer(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    for (int i = 0; i < 10; i++) {
        place_object(gb, i, -8, 0, 0, 0);
    }
    poke(gb, GB_LCDC, GB_LCDC_ON);
    assert_int_equal(cycles_in_mode(gb, 2), 20);
    assert_int_equal(cycles_in_mode(gb, 3), 43);
    poke(gb, GB_SCX, 4);
    assert_int_equal(cycles_in_mode(gb, 3), 44);
    poke(gb, GB_SCX, 0);
    poke(gb, GB_LCDC, GB_LCDC_ON | GB_LCDC_WINDOW);
    assert_int_equal(cycles_in_mode(gb, 3), 44);
    poke(gb, GB_LCDC, SHOWN);
    assert_int_equal(cycles_in_mode(gb, 3), 43 + 10 * 6 / 4);
    rig_close(gb);
}

static int interrupts_in_a_frame(uint8_t stat, uint8_t lyc)
{
    gb_t *gb = rig_open((rom_plan_t){.color = true});
    poke(gb, GB_LYC, lyc);
    poke(gb, GB_STAT, stat);
    run_frame(gb);
    take_interrupt(gb, GB_INTERRUPT_STAT);
    int count = 0;
    for (uint64_t frame = gb->frame.number; gb->frame.number == frame;) {
        step(gb);
        count += take_interrupt(gb, GB_INTERRUPT_STAT);
    }
    rig_close(gb);
    return count;
}

static void one_stat_condition_hides_the_next(void **state)
{
    (void)state;
    assert_int_equal(interrupts_in_a_frame(0x08, 0), 144);
    assert_int_equal(interrupts_in_a_frame(0x10, 0), 1);
    assert_int_equal(interrupts_in_a_frame(0x20, 0), 145);
    assert_int_equal(interrupts_in_a_frame(0x40, 0), 1);
    assert_int_equal(interrupts_in_a_frame(0x40, 153), 1);
    assert_int_equal(interrupts_in_a_frame(0x40, 154), 0);
    assert_int_equal(interrupts_in_a_frame(0x48, 20), 143);
}

static void frames_go_on_while_the_screen_is_off(void **state)
{
    (void)state;
    gb_t *gb = with_tiles(false);
    poke(gb, GB_BGP, 0xFF);
    show(gb, SHOWN);
    assert_row(gb, 0, 0, "3");
    for (int frame = 0; frame < 6; frame++) {
        int64_t before_ns = gb->console.time_ns;
        show(gb, 0);
        assert_in_range(gb->console.time_ns - before_ns, IRR_VIDEO_FRAME_NS,
                        IRR_VIDEO_FRAME_NS + 1);
        assert_row(gb, 0, 0, "0");
    }
    rig_close(gb);
}

static void flicking_the_screen_on_and_off_does_not_hold_up_frames(void **state)
{
    (void)state;
    /* A ^= 0x80; LCDC = A; again */
    gb_t *gb = rig_open((rom_plan_t){PROGRAM(0xEE, 0x80, 0xE0, 0x40, 0x18, 0xFA)});
    for (int frame = 0; frame < 3; frame++) {
        assert_true(gb->console.class->run(&gb->console, gb->console.time_ns + 100 * IRR_MS));
        assert_in_range(gb->frame.sample_count, 1, CONSOLE_MAX_SAMPLES - 1);
    }
    rig_close(gb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_background_scrolls_and_wraps),
        cmocka_unit_test(the_window_resumes_at_the_row_where_it_was_hidden),
        cmocka_unit_test(objects_flip_and_hide_behind_the_background),
        cmocka_unit_test(a_line_shows_ten_objects),
        cmocka_unit_test(a_game_boy_color_has_attributes_and_goes_by_the_order_in_oam),
        cmocka_unit_test(in_a_game_boy_the_leftmost_object_is_in_front),
        cmocka_unit_test(a_palette_changes_within_a_line),
        cmocka_unit_test(scrolling_within_a_line_moves_whole_tiles_that_are_not_fetched_yet),
        cmocka_unit_test(another_map_shows_a_little_later_than_another_palette),
        cmocka_unit_test(scrolling_the_window_and_objects_make_drawing_longer),
        cmocka_unit_test(one_stat_condition_hides_the_next),
        cmocka_unit_test(frames_go_on_while_the_screen_is_off),
        cmocka_unit_test(flicking_the_screen_on_and_off_does_not_hold_up_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
