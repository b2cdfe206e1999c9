/* What the two stand-ins send each other. */
#pragma once

#include "proto/protocols/mystery_gift/records.h"
#include "proto/stand_in/stand_in.h"

/* A message's first byte. */
typedef enum {
    IRR_GIFT_MESSAGE_PLAYER = IRR_GIFT_PLAYER, /* the console's region or 0, then the record */
    IRR_GIFT_MESSAGE_PARTY = IRR_GIFT_PARTY,   /* the same */
    IRR_GIFT_MESSAGE_HERE = 2,                 /* our console is on the gift screen; then flags */
    IRR_GIFT_MESSAGE_PREFER = 3,               /* flags that our user asks for */
    IRR_GIFT_MESSAGE_EXTENSION = 0x80, /* this and higher are passed on, and ignored if unknown */
    IRR_GIFT_MESSAGE_REGION = 0x80,    /* the console's region, or 0 if it is not known yet */
    IRR_GIFT_MESSAGE_DONE = 0x81,      /* to a toy: the console has finished; then 0 */
} irr_gift_message_t;

#define IRR_GIFT_MESSAGE_HEAD_BYTES 2

enum {
    IRR_GIFT_FLAG_FIRST = 1 << 0, /* set by the referee: this HERE came before the other side's */
    IRR_GIFT_FLAG_SLOW = 1 << 1,  /* slow talk */
    IRR_GIFT_FLAG_TOY = 1 << 2,   /* the sender has no console, and its record is at hand */
};

/* Whether it is a known message, of a right length. */
bool irr_gift_message_is_known(const uint8_t *data, size_t size);
/* The record in a known message of one of the first two types. */
irr_gift_data_t irr_gift_message_record(const uint8_t *data, size_t size);

/* Sends a message that has one byte after its type. */
void irr_gift_send_byte(irr_port_t *port, irr_gift_message_t type, uint8_t byte);
void irr_gift_send_record(irr_port_t *port, irr_gift_record_t record, uint8_t region,
                          const irr_gift_data_t *data);
