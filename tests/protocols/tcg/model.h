/* A model of the Trading Card Game's link screens: raw reads and writes of its memory, under the
 * game's own time limits. It shares no code with the stand-in. */
#pragma once

#include "tests/models/model.h"

#define TCG_MODEL_MEMORY_START 0xC000
#define TCG_MODEL_MEMORY_BYTES 0x600
#define TCG_MODEL_NAME_BYTES 16
#define TCG_MODEL_LIST_BYTES 84

typedef enum {
    TCG_POP,
    TCG_SEND_CARDS,
    TCG_RECEIVE_CARDS,
    TCG_SEND_DECK,
    TCG_RECEIVE_DECK,
} tcg_screen_t;

typedef struct {
    uint8_t name[TCG_MODEL_NAME_BYTES];
    uint8_t history[16][TCG_MODEL_NAME_BYTES];
    uint8_t pops;
    uint8_t cards[256]; /* copies of each */
    uint8_t deck[TCG_MODEL_LIST_BYTES];
} tcg_save_t;

typedef struct {
    model_t model;
    /* A test may change these before the model runs. */
    tcg_screen_t screen;
    int64_t press_ns;                    /* when the player taps A, or IRR_NEVER */
    int64_t cancel_ns;                   /* when the player presses B, or IRR_NEVER */
    int64_t pause_ns;                    /* between transactions */
    uint8_t offer[TCG_MODEL_LIST_BYTES]; /* the cards or the deck to send */
    uint8_t release;                     /* the last byte of its identity */
    tcg_save_t save;

    bool popped_before;  /* why it failed */
    unsigned intrusions; /* calls, and reads and writes outside the memory modelled */

    uint8_t memory[TCG_MODEL_MEMORY_BYTES];
    uint8_t command[8], byte, sum;
    bool ok, leads;
    bool is_deciding; /* the block being sent is the last that can make this console fail */
    unsigned cell, index, tries;
    int64_t time_ns;
    struct {
        int byte, bytes, sync, command, transaction, part, screen;
    } at;
} tcg_model_t;

/* A player called `name`, in capitals, who owns five of every card and waits on that screen. A
 * sender offers three cards or a deck, and presses A after 50 ms. */
void tcg_model_init(tcg_model_t *model, tcg_screen_t screen, const char *name);
/* Brings a model that has ended back to a link screen, with its save as it is. */
void tcg_model_return(tcg_model_t *model, tcg_screen_t screen, int64_t press_after_ns);
