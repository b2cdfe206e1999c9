/* Commands, and what the English release keeps at the addresses that they name. */
#pragma once

#include "proto/signal/unit.h"

#define IRR_TCG_PREFIX_0 0x49
#define IRR_TCG_PREFIX_1 0x52
#define IRR_TCG_PREFIX_BYTES 2
#define IRR_TCG_COMMAND_BYTES 8
/* A command as it is sent: with its prefix and its checksum. */
#define IRR_TCG_SENT_COMMAND_BYTES (IRR_TCG_PREFIX_BYTES + IRR_TCG_COMMAND_BYTES + 1)
#define IRR_TCG_COUNT_OFFSET 6
#define IRR_TCG_MAX_DATA_BYTES 256

#define IRR_TCG_IDENTITY_BYTES 4
#define IRR_TCG_NAME_BYTES 16
#define IRR_TCG_NAME_CHARACTERS 6
#define IRR_TCG_DECK_CARDS 60
#define IRR_TCG_DECK_NAME_BYTES 24
#define IRR_TCG_LAST_CARD 0xE4

typedef enum {
    IRR_TCG_CLOSE = 0,
    IRR_TCG_READ = 2,
    IRR_TCG_WRITE = 3,
    IRR_TCG_CALL = 4,
} irr_tcg_operation_t;

typedef enum {
    IRR_TCG_MODE_UNKNOWN,
    IRR_TCG_MODE_POP,
    IRR_TCG_MODE_CARDS,
    IRR_TCG_MODE_DECK,
} irr_tcg_mode_t;

/* The transactions of the known conversations, each one operation, address and length. */
typedef enum {
    IRR_TCG_OTHER,
    IRR_TCG_READ_IDENTITY,
    IRR_TCG_READ_NAME,
    IRR_TCG_READ_HISTORY,
    IRR_TCG_WRITE_NAME,
    IRR_TCG_WRITE_VERDICT,
    IRR_TCG_WRITE_CARDS,
    IRR_TCG_WRITE_DECK,
    IRR_TCG_WRITE_OUTCOME,
    IRR_TCG_WRITE_RECEIPT,
    IRR_TCG_CLOSING,
} irr_tcg_purpose_t;

typedef struct {
    uint8_t command[IRR_TCG_COMMAND_BYTES];
    uint8_t data[IRR_TCG_MAX_DATA_BYTES]; /* read or written */
} irr_tcg_transaction_t;

static inline uint8_t irr_tcg_operation(const uint8_t *command)
{
    return command[1];
}

/* The address in the follower. */
uint16_t irr_tcg_address(const uint8_t *command);
/* How many bytes are read or written; 0 for other operations. */
size_t irr_tcg_count(const uint8_t *command);
irr_tcg_purpose_t irr_tcg_purpose(const uint8_t *command);

/* These leave the data zero. */
irr_tcg_transaction_t irr_tcg_transaction(uint8_t operation, uint16_t address, size_t count);
irr_tcg_transaction_t irr_tcg_transaction_for(irr_tcg_purpose_t purpose);

irr_tcg_mode_t irr_tcg_mode(const uint8_t identity[IRR_TCG_IDENTITY_BYTES]);
void irr_tcg_identity(irr_tcg_mode_t mode, uint8_t identity[IRR_TCG_IDENTITY_BYTES]);
void irr_tcg_receipt(uint8_t identity[IRR_TCG_IDENTITY_BYTES]);
bool irr_tcg_is_receipt(const uint8_t identity[IRR_TCG_IDENTITY_BYTES]);
