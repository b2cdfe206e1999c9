/* A GBA link cable in Multi16 mode at 115200 bit/s, bit by bit. */
#pragma once

#include "client/firmware/board.h"

/* Releases the cable's lines. */
void multi16_stop(void);

/* As the parent: makes one transfer and returns the first child's word, or FFFF. */
uint16_t multi16_transfer(uint16_t word);

/* As a GBA's child: makes that GBA the parent, and answers it from now on. */
void multi16_be_child(void);
/* The child's word in the transfers to come. */
void multi16_offer(uint16_t word);
/* Gives the words of the child's last transfer, if one has ended since the call before. */
bool multi16_take_transfer(uint16_t *parent_word, uint16_t *child_word);

/* As a Chip Gate: answers from now on, with this kind and chip from the next loop. */
void multi16_be_gate(uint16_t kind, uint16_t chip);
/* Takes the chip out, if it is a gate. */
void multi16_empty_slot(void);
/* Reports the last whole loop, if one has ended since the call before. */
void multi16_report_loop(void);
