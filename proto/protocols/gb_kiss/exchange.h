/* One end of a conversation across the network, whether a cartridge or a menu of ours is behind it.
 * It decides which requests wait for the other end, and when the exchange is ready or over. */
#pragma once

#include "proto/protocols/gb_kiss/conversation.h"

/* So many settled requests may be on their way at once: a whole file, or 8 KiB of writes. */
#define IRR_KISS_WINDOW 40

typedef struct {
    irr_port_t *port;
    irr_kiss_conversation_t conversation;
    uint8_t asked[IRR_KISS_REGISTER_BYTES]; /* the registers of the latest request */
    unsigned undelivered;
} irr_kiss_end_t;

typedef enum {
    IRR_KISS_GO_ON,
    IRR_KISS_WAIT,  /* for the answer */
    IRR_KISS_READY, /* for the commit, which has been asked for */
    IRR_KISS_OVER,  /* the exchange has been closed, or failed */
} irr_kiss_next_t;

/* The caller's end sends a request on. Unless it is to wait, `answer` is what to give the caller if
 * the request has one; when it is ready, that is only once it may commit. */
irr_kiss_next_t irr_kiss_end_call(irr_kiss_end_t *end, const irr_kiss_message_t *request,
                                  irr_kiss_message_t *answer);
/* Takes any message at the caller's end. True if it is the answer that was waited for. */
bool irr_kiss_end_receive(irr_kiss_end_t *end, const uint8_t *data, size_t size,
                          irr_kiss_message_t *answer);

/* The listener's end has carried out a request, and sends back what is due. Never WAIT. */
irr_kiss_next_t irr_kiss_end_serve(irr_kiss_end_t *end, const irr_kiss_message_t *request,
                                   bool settled, const irr_kiss_message_t *answer);
