/* Pokémon Pinball after its player has chosen SEND. It shares no code with the stand-in. */
#pragma once

#include "tests/models/model.h"

#define PINBALL_SCORE_BYTES 13
#define PINBALL_BLOCK_BYTES (10 * PINBALL_SCORE_BYTES)

typedef struct {
    model_t model;
    int64_t press_ns;
    uint8_t scores[PINBALL_BLOCK_BYTES]; /* the partner's are merged into them on success */

    struct {
        int screen, exchange, frame, pulse, wait;
    } places;
    uint8_t received[256], header[2], sum[2], status;
    bool has_failed;
    int calls, bit;
    int64_t cursor_ns, rise_ns, deadline_ns;
} pinball_model_t;

/* Its scores are `best` million and the four millions below, in both tables, by this initial. */
void pinball_model_init(pinball_model_t *game, char initial, int best, int64_t press_ns);
/* Puts it back in its menu, with the scores that it has. */
void pinball_model_press_again(pinball_model_t *game, int64_t press_ns);
