/* A model of a GB KISS cartridge: its infrared routines under their own time limits, and on top of
 * them the menu, or a list of requests, or plain memory. Its light shares no code with the
 * stand-in's. */
#pragma once

#include "proto/protocols/gb_kiss/menu.h"
#include "tests/models/model.h"

#define KISS_MODEL_MEMORY_START 0xC000
#define KISS_MODEL_MEMORY_BYTES 0x2000
#define KISS_MODEL_RAM_BYTES 0x8000
#define KISS_MODEL_MAX_SCRIPT 64

typedef enum {
    KISS_SEND_FILE,
    KISS_RECEIVE_FILE,
    KISS_RUN_SCRIPT, /* calls with `script`, and keeps the `answers` */
    KISS_OBEY,       /* listens until it is closed */
} kiss_role_t;

typedef struct {
    model_t model;
    /* A test may change these before the model runs. */
    kiss_role_t role;
    int64_t start_ns, cancel_ns; /* when the player begins, and presses B */
    irr_kiss_sender_t sender;
    irr_kiss_receiver_t receiver; /* its `size` is 0 unless it keeps a file */
    bool has_namesake, is_full;   /* the receiver has such a file already, or no room */
    irr_kiss_message_t script[KISS_MODEL_MAX_SCRIPT], answers[KISS_MODEL_MAX_SCRIPT];
    size_t script_size;
    uint8_t memory[KISS_MODEL_MEMORY_BYTES], ram[KISS_MODEL_RAM_BYTES];

    uint8_t obeyed[KISS_MODEL_MAX_SCRIPT]; /* the first commands that it carried out */
    size_t obeyed_count;

    irr_kiss_message_t request, answer;
    uint8_t byte, sum;
    bool ok;
    unsigned bit, index, done;
    int64_t time_ns, rise_ns;
    struct {
        int pulse, byte, block, message, program;
    } at;
} kiss_model_t;

/* A sender begins after 50 ms. Its file outlives the model; the other roles take NULL. */
void kiss_model_init(kiss_model_t *model, kiss_role_t role, const uint8_t *file, size_t size);
/* Brings a model that has ended back to its first screen. */
void kiss_model_return(kiss_model_t *model);
