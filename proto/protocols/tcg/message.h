/* What the two stand-ins send each other. */
#pragma once

#include "proto/protocols/tcg/transaction.h"

/* A message's first byte. Unknown kinds are ignored. */
typedef enum {
    IRR_TCG_MESSAGE_OPEN = 1,     /* our console has begun to lead */
    IRR_TCG_MESSAGE_COMMAND = 2,  /* eight command bytes, and the data of a write */
    IRR_TCG_MESSAGE_DATA = 3,     /* an address, and the 1 to 256 bytes read there */
    IRR_TCG_MESSAGE_RISK = 4,     /* an irr_tcg_risk_t, sent before we say that we are ready */
    IRR_TCG_MESSAGE_FINISHED = 5, /* our console, whose risk we sent, can no longer fail */
} irr_tcg_message_kind_t;

/* Why the B button can still make a ready console fail. In Card Pop and with a deck, the side with
 * the higher value finishes first, and the other waits to hear of it. Equals finish together. */
typedef enum {
    IRR_TCG_RISK_NONE,
    IRR_TCG_RISK_CANNOT_PAUSE,
    IRR_TCG_RISK_SENDS_LAST, /* it can pause, but looks at its keys up to the last byte it sends */
} irr_tcg_risk_t;

#define IRR_TCG_MAX_MESSAGE_BYTES (1 + IRR_TCG_COMMAND_BYTES + IRR_TCG_MAX_DATA_BYTES)

/* Reads a COMMAND, or a DATA as the read that it answers. False for anything else. */
bool irr_tcg_parse_message(const uint8_t *data, size_t size, irr_tcg_transaction_t *transaction);
/* Writes a COMMAND or a DATA, and returns its size. */
size_t irr_tcg_format_message(irr_tcg_message_kind_t kind, const irr_tcg_transaction_t *transaction,
                              uint8_t data[IRR_TCG_MAX_MESSAGE_BYTES]);
