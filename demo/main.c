/* Postcards: draw a small picture, and swap it for a friend's by infrared. It keeps no save, so any
 * number of tabs can play it at once. */
#include "beam.h"
#include "chime.h"
#include "hardware.h"
#include "screen.h"

#define SELECT_DIRECTIONS 0x20
#define SELECT_BUTTONS 0x10
#define FRAMES_A_ROW 4
#define FIRST_INK 6

enum {
    KEY_A = 1 << 0,
    KEY_B = 1 << 1,
    KEY_SELECT = 1 << 2,
    KEY_START = 1 << 3,
    KEY_RIGHT = 1 << 4,
    KEY_LEFT = 1 << 5,
    KEY_UP = 1 << 6,
    KEY_DOWN = 1 << 7,
    ANY_DIRECTION = KEY_RIGHT | KEY_LEFT | KEY_UP | KEY_DOWN,
};

enum {
    OUR_COLUMN = 1,
    THEIR_COLUMN = 11,
    NEWS_ROW = 1,
    CARD_ROW = 3,
    INK_ROW = 12,
    HELP_ROW = 14,
};

enum {
    MARKER_BRUSH,
    MARKER_INK,
};

/* sdcc's start-up code clears only what is given a value. */
static uint8_t ours[CARD_CELLS], theirs[CARD_CELLS];
static uint8_t brush_x = 0, brush_y = 0, ink = FIRST_INK, motif = 0;

static uint8_t read_four_keys(uint8_t group)
{
    BUTTONS = group;
    __asm__("push af\n pop af"); /* gives the lines time to settle */
    return ~BUTTONS & 0x0F;
}

static void tell(text_color_t color, const char *eighteen_letters)
{
    screen_write(OUR_COLUMN, NEWS_ROW, color, eighteen_letters);
}

static void show_row(uint8_t column, const uint8_t *card, uint8_t y)
{
    for (uint8_t x = 0; x < CARD_SIDE; x++) {
        screen_paint(column + x, CARD_ROW + y, card[y * CARD_SIDE + x]);
    }
}

static void show_card(uint8_t column, const uint8_t *card)
{
    for (uint8_t y = 0; y < CARD_SIDE; y++) {
        show_row(column, card, y);
    }
}

static void show_arrival(void)
{
    tell(TEXT_GOLD, "  A CARD FOR YOU  ");
    for (uint8_t y = 0; y < CARD_SIDE; y++) {
        chime_play(y);
        show_row(THEIR_COLUMN, theirs, y);
        for (uint8_t frame = 0; frame < FRAMES_A_ROW; frame++) {
            screen_await_frame();
        }
    }
}

static void show_desk(void)
{
    tell(TEXT_GOLD, "P O S T C A R D S ");
    show_card(OUR_COLUMN, ours);
    show_card(THEIR_COLUMN, theirs);
    for (uint8_t each = 0; each < CARD_INKS; each++) {
        screen_paint(OUR_COLUMN + each, INK_ROW, each);
    }
    screen_write(THEIR_COLUMN + 1, INK_ROW, TEXT_DIM, "FRIEND");
    screen_write(OUR_COLUMN, HELP_ROW, TEXT_DIM, "  PAINT     COLOUR");
    screen_write(OUR_COLUMN, HELP_ROW, TEXT_BRIGHT, "A");
    screen_write(THEIR_COLUMN, HELP_ROW, TEXT_BRIGHT, "B");
    screen_write(OUR_COLUMN, HELP_ROW + 1, TEXT_DIM, "       NEW PICTURE");
    screen_write(OUR_COLUMN, HELP_ROW + 1, TEXT_BRIGHT, "SELECT");
    screen_write(OUR_COLUMN, HELP_ROW + 2, TEXT_DIM, "       SWAP CARDS");
    screen_write(OUR_COLUMN, HELP_ROW + 2, TEXT_BRIGHT, "START");
}

static void draw(uint8_t held, uint8_t pressed)
{
    brush_x = (uint8_t)(brush_x + !!(pressed & KEY_RIGHT) - !!(pressed & KEY_LEFT)) % CARD_SIDE;
    brush_y = (uint8_t)(brush_y + !!(pressed & KEY_DOWN) - !!(pressed & KEY_UP)) % CARD_SIDE;
    if (pressed & KEY_B) {
        ink = (uint8_t)(ink + 1) % CARD_INKS;
        chime_play(ink);
    }
    if (held & KEY_A && pressed & (KEY_A | ANY_DIRECTION)) {
        ours[brush_y * CARD_SIDE + brush_x] = ink;
        screen_paint(OUR_COLUMN + brush_x, CARD_ROW + brush_y, ink);
        chime_play(CHIME_NOTES - 1 - brush_y);
    }
    if (pressed & KEY_SELECT) {
        motif = motif == CARD_MOTIFS - 1 ? 0 : motif + 1;
        card_draw_motif(ours, motif);
        show_card(OUR_COLUMN, ours);
        chime_play(motif);
    }
}

static void call(void)
{
    tell(TEXT_BRIGHT, "     SENDING      ");
    if (beam_call(ours, theirs)) {
        show_arrival();
    } else {
        tell(TEXT_BRIGHT, " NOBODY ANSWERED  ");
        chime_play(0);
    }
}

void main(void)
{
    card_draw_motif(ours, motif);
    card_draw_question_mark(theirs);
    screen_init();
    chime_init();
    beam_init();
    show_desk();
    screen_switch_on();
    for (uint8_t held = 0;;) {
        screen_await_frame();
        screen_mark(MARKER_BRUSH, OUR_COLUMN + brush_x, CARD_ROW + brush_y);
        screen_mark(MARKER_INK, OUR_COLUMN + ink, INK_ROW);
        uint8_t before = held;
        held = read_four_keys(SELECT_DIRECTIONS) << 4 | read_four_keys(SELECT_BUTTONS);
        uint8_t pressed = held & ~before;
        draw(held, pressed);
        if (pressed & KEY_START) {
            call();
        } else if (beam_listen(ours, theirs)) {
            show_arrival();
        }
    }
}
