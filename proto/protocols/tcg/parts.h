/* The pieces that tcg.c puts together, and the messages between them. */
#pragma once

#include "proto/stand_in/stand_in.h"
#include "proto/protocols/protocol.h"
#include "proto/protocols/tcg/transaction.h"

/* A message's first byte. Unknown kinds are ignored. */
typedef enum {
    IRR_TCG_MESSAGE_OPEN = 1,    /* our console has begun to lead */
    IRR_TCG_MESSAGE_COMMAND = 2, /* eight command bytes, and the data of a write */
    IRR_TCG_MESSAGE_DATA = 3,    /* an address, and the 1 to 256 bytes read there */
} irr_tcg_message_kind_t;

#define IRR_TCG_MAX_MESSAGE_BYTES (1 + IRR_TCG_COMMAND_BYTES + IRR_TCG_MAX_DATA_BYTES)

/* Reads a COMMAND, or a DATA as the read that it answers. False for anything else. */
bool irr_tcg_parse_message(const uint8_t *data, size_t size, irr_tcg_transaction_t *transaction);
/* Writes a COMMAND or a DATA, and returns its size. */
size_t irr_tcg_format_message(irr_tcg_message_kind_t kind, const irr_tcg_transaction_t *transaction,
                              uint8_t data[IRR_TCG_MAX_MESSAGE_BYTES]);

typedef struct {
    uint8_t mode; /* our console's, once it has been read */
    enum {
        IRR_TCG_AWAITS_NAME,
        IRR_TCG_AWAITS_CONTENT,
        IRR_TCG_AWAITS_OUTCOME
    } awaits;
    bool awaits_receipt;
} irr_tcg_guard_t;

bool irr_tcg_guard_incoming(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal);
void irr_tcg_guard_outgoing(void *state, const uint8_t *data, size_t size);

typedef struct {
    bool is_open;
    int leader;
    char names[2][IRR_TCG_MAX_TEXT_BYTES];
} irr_tcg_referee_t;

void irr_tcg_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                     size_t size);

extern const irr_decoder_class_t irr_tcg_decoder;
extern const irr_stand_in_class_t irr_tcg_stand_in;
