/* Pokémon Crystal on its Mystery Gift screen, and its player. It shares no code with the stand-in,
 * and holds its partner to the tighter of Gold's and Crystal's time limits. */
#pragma once

#include "tests/models/model.h"

#define GIFT_MODEL_PLAYER_BYTES 20
#define GIFT_MODEL_PARTY_BYTES 38
#define GIFT_MODEL_JAPANESE_PLAYER_BYTES 15
#define GIFT_MODEL_JAPANESE_PARTY_BYTES 43

typedef struct {
    uint8_t player[GIFT_MODEL_PLAYER_BYTES], party[GIFT_MODEL_JAPANESE_PARTY_BYTES];
} gift_records_t;

extern const gift_records_t gift_records_kris, gift_records_ethan;

typedef struct {
    model_t model;

    /* gift_model_init() sets these, and a test may change them. */
    gift_records_t own;
    uint8_t region; /* AC makes it a Japanese game, and B7 one that listens to a Pocket Sakura */
    bool is_deaf;   /* to calls, as a toy may be */
    int64_t arrives_ns; /* when it begins to listen */
    int64_t calls_ns;   /* when A makes it call, once; IRR_NEVER for a listener */
    int64_t dismiss_ns; /* how long its player takes over an error; IRR_NEVER fails the model */
    int calls_to_miss;  /* of those that open with a pulse too short to be sure of */

    /* What happened. `saved` stays zeros unless the model succeeds. */
    int errors;
    gift_records_t saved;
    uint8_t sakura[61];

    struct {
        int screen, exchange, step, block, hello, frame, pulse, wait;
    } places;
    gift_records_t received;
    uint8_t status, header[2], sum[2], byte;
    bool starts, under_way, timed_out;
    int round, step, bit;
    int64_t edge_ns; /* the last falling edge of either side */
    int64_t cursor_ns, rise_ns, deadline_ns;
} gift_model_t;

/* Starts at `now_ns`, listening. */
void gift_model_init(gift_model_t *gift, const gift_records_t *own, int64_t now_ns);
/* Whether it succeeded, and saved what the other offers. */
bool gift_model_got(const gift_model_t *gift, const gift_model_t *other);
