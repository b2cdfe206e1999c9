/* Swaps two cards by infrared. As in real games, every answer is due within two milliseconds.
 *
 * The caller sends a call until it gets a reply. It then sends its card, the other side sends its
 * own, and the caller confirms that with a reply. A card is a pulse for each cell, whose length is
 * the ink, and two more for the sum of the inks.
 */
#pragma once

#include "card.h"

#include <stdbool.h>

void beam_init(void);
/* These return whether the cards were swapped. They may write to `theirs` even if not. */
/* Calls for less than half a second. */
bool beam_call(const uint8_t *ours, uint8_t *theirs);
/* Listens for a few milliseconds. Once a video frame is often enough. */
bool beam_listen(const uint8_t *ours, uint8_t *theirs);
