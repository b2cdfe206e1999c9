/* What the two stand-ins send each other. */
#pragma once

#include "proto/protocols/mystery_gift/records.h"

/* A message's first byte. */
typedef enum {
    IRR_GIFT_MESSAGE_PLAYER = IRR_GIFT_PLAYER, /* the console's region or 0, then the record */
    IRR_GIFT_MESSAGE_PARTY = IRR_GIFT_PARTY,   /* the same */
    IRR_GIFT_MESSAGE_HERE = 2,                 /* our console is on the gift screen; then flags */
    IRR_GIFT_MESSAGE_PREFER = 3,               /* flags that our user asks for */
    IRR_GIFT_MESSAGE_EXTENSION = 0x80,         /* this and higher are passed on, and ignored */
} irr_gift_message_t;

#define IRR_GIFT_MESSAGE_HEAD_BYTES 2

enum {
    IRR_GIFT_FLAG_FIRST = 1 << 0, /* set by the referee: this HERE came before the other side's */
    IRR_GIFT_FLAG_SLOW = 1 << 1,  /* slow talk */
};

/* Whether it is one of the four known messages, of the right length. */
bool irr_gift_message_is_known(const uint8_t *data, size_t size);
