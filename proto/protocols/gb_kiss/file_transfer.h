/* A stand-in with a menu of our own in place of a cartridge, to move a file to or from a distant
 * one. Its state is an irr_kiss_file_transfer_t. */
#pragma once

#include "proto/protocols/gb_kiss/exchange.h"
#include "proto/protocols/gb_kiss/menu.h"

typedef struct {
    irr_kiss_exchange_t exchange;
    irr_kiss_sender_t sender;
    irr_kiss_receiver_t receiver; /* holds the file once the exchange is committed */
    bool sending, waiting;
} irr_kiss_file_transfer_t;

/* It receives, unless irr_kiss_file_transfer_send() is called. */
extern const irr_stand_in_class_t irr_kiss_file_transfer;

/* Begins to send a file that irr_kiss_check_file() has passed, and that outlives the exchange. */
void irr_kiss_file_transfer_send(irr_kiss_file_transfer_t *transfer, const uint8_t *file,
                                 size_t size, bool replace);
