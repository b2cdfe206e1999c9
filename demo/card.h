/* A postcard: a picture of eight by eight cells, each of which holds one of eight inks. */
#pragma once

#include <stdint.h>

#define CARD_SIDE 8
#define CARD_CELLS (CARD_SIDE * CARD_SIDE)
#define CARD_INKS 8
#define CARD_PAPER 0
#define CARD_MOTIFS 6

/* Draws one of the pictures that come with the program. */
void card_draw_motif(uint8_t card[CARD_CELLS], uint8_t motif);
/* The picture that stands for a card that has yet to come. */
void card_draw_question_mark(uint8_t card[CARD_CELLS]);
