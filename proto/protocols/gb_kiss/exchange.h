/* One side's part in an exchange, whether a cartridge or our own menu is behind it. It decides
 * which requests wait for the other side, and when the exchange is ready to commit or over. */
#pragma once

#include "proto/protocols/gb_kiss/conversation.h"

/* This many one-way requests may be on their way at once: a whole file, or 8 KiB of writes. */
#define IRR_KISS_WINDOW 40

typedef struct {
    irr_port_t *port;
    irr_kiss_conversation_t conversation;
    uint8_t asked[IRR_KISS_REGISTER_BYTES]; /* the registers of the latest request */
    unsigned undelivered;
} irr_kiss_exchange_t;

typedef enum {
    IRR_KISS_GO_ON,
    IRR_KISS_WAIT,  /* for the answer */
    IRR_KISS_READY, /* only the ending is left: hold it back, and say that we are ready */
    IRR_KISS_OVER,  /* the exchange has been closed, or failed */
} irr_kiss_next_t;

/* Passes on our caller's request. Unless the result is WAIT, `answer` is what to give the caller.
 * With READY, give it only after the commit. */
irr_kiss_next_t irr_kiss_exchange_call(irr_kiss_exchange_t *exchange,
                                       const irr_kiss_message_t *request,
                                       irr_kiss_message_t *answer);
/* Takes any message on the caller's side. True if it is the answer that was waited for. */
bool irr_kiss_exchange_receive(irr_kiss_exchange_t *exchange, const uint8_t *data, size_t size,
                               irr_kiss_message_t *answer);

/* Our listener has carried out a request: sends back what is due. Never returns WAIT. */
irr_kiss_next_t irr_kiss_exchange_serve(irr_kiss_exchange_t *exchange,
                                        const irr_kiss_message_t *request, bool one_way,
                                        const irr_kiss_message_t *answer);
