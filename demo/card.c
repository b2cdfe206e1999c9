#include "card.h"

/* Paper, black, red, orange, yellow, green, blue and pink, as in screen.c. */
static const char ink_letters[CARD_INKS + 1] = ".#roygbp";

/* clang-format off */
static const char motifs[CARD_SIDE][CARD_MOTIFS + 1][CARD_SIDE + 1] = {
    {"........", "o......o", "...pp...", ".....b..", "...yy...", "....g...", "........"},
    {".rr..rr.", "oo....oo", "..pyyp..", "......b.", "...yy...", "...g.g..", "..pppp.."},
    {"rpprrrrr", "oooooooo", "..pyyp..", "..ooo...", "yyyyyyyy", "..g..g..", ".pp..pp."},
    {"rprrrrrr", "o#oooo#o", "...pp...", "ooooooo.", ".y#yy#y.", ".g...g..", ".....pp."},
    {"rrrrrrrr", "o#oooo#o", "g..g....", ".oooo#oo", "..yyyy..", "rrr.rrr.", "...ppp.."},
    {".rrrrrr.", "oooppooo", ".g.g.gg.", "ooooooo.", ".yyyyyy.", "rpr.rpr.", "........"},
    {"..rrrr..", "oo#oo#oo", "..ggg...", "..ooo...", ".yy..yy.", "rrr.rrr.", "...pp..."},
    {"...rr...", ".oo##oo.", "...g....", "bbbbbbbb", "yy....yy", "........", "........"},
};
/* clang-format on */

static uint8_t ink_of(char letter)
{
    uint8_t ink = 0;
    while (ink_letters[ink] != letter) {
        ink++;
    }
    return ink;
}

void card_draw_motif(uint8_t card[CARD_CELLS], uint8_t motif)
{
    for (uint8_t row = 0; row < CARD_SIDE; row++) {
        for (const char *letter = motifs[row][motif]; *letter; letter++) {
            *card++ = ink_of(*letter);
        }
    }
}

void card_draw_question_mark(uint8_t card[CARD_CELLS])
{
    card_draw_motif(card, CARD_MOTIFS);
}
