/* The two halves of the GB KISS menu's file transfer, as requests and answers. */
#pragma once

#include "proto/protocols/gb_kiss/conversation.h"

typedef struct {
    const uint8_t *file; /* one that irr_kiss_check_file() has passed */
    size_t size;
    bool replaces; /* a file of the same name */

    /* Zero these. Once it is over, `state` is DONE or says why not. */
    irr_kiss_menu_state_t state;
    int step;
    size_t sent; /* bytes of the file */
    uint8_t marker[IRR_KISS_MARKER_BYTES], handle[IRR_KISS_MAX_BLOCK_BYTES];
} irr_kiss_sender_t;

/* Gives the present request, or returns false when the transfer is over. */
bool irr_kiss_sender_request(const irr_kiss_sender_t *sender, irr_kiss_message_t *request);
/* Moves on to the next. The answer is not looked at if the request has none. */
void irr_kiss_sender_answer(irr_kiss_sender_t *sender, const irr_kiss_message_t *answer);

/* A menu with no files, and room for one. */
typedef struct {
    uint8_t marker[IRR_KISS_MARKER_BYTES]; /* its first byte is the state */
    uint8_t file[IRR_KISS_MAX_FILE_BYTES];
    size_t size, head_size, position; /* all 0 until a file is created */
} irr_kiss_receiver_t;

void irr_kiss_receiver_init(irr_kiss_receiver_t *receiver, uint8_t nonce);
/* Takes any request. What the menu's transfer does not use fails, or reads as zeros. */
irr_kiss_message_t irr_kiss_receiver_answer(irr_kiss_receiver_t *receiver,
                                            const irr_kiss_message_t *request);
