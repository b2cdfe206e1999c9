#include "proto/protocols/tcg/transaction.h"

#include <string.h>

#define SOURCE_OFFSET 2
#define DESTINATION_OFFSET 4

static const struct {
    uint8_t operation;
    uint16_t address, count;
} purposes[] = {
    [IRR_TCG_READ_IDENTITY] = {IRR_TCG_READ, 0xC5EB, IRR_TCG_IDENTITY_BYTES},
    [IRR_TCG_READ_NAME] = {IRR_TCG_READ, 0xC590, IRR_TCG_NAME_BYTES},
    [IRR_TCG_READ_HISTORY] = {IRR_TCG_READ, 0xC000, 16 * IRR_TCG_NAME_BYTES},
    [IRR_TCG_WRITE_NAME] = {IRR_TCG_WRITE, 0xC500, IRR_TCG_NAME_BYTES},
    [IRR_TCG_WRITE_VERDICT] = {IRR_TCG_WRITE, 0xC5F3, 1},
    [IRR_TCG_WRITE_CARDS] = {IRR_TCG_WRITE, 0xC510, IRR_TCG_DECK_CARDS + 1},
    [IRR_TCG_WRITE_DECK] = {IRR_TCG_WRITE, 0xC510, IRR_TCG_DECK_NAME_BYTES + IRR_TCG_DECK_CARDS},
    [IRR_TCG_WRITE_OUTCOME] = {IRR_TCG_WRITE, 0xC5EA, 1},
    [IRR_TCG_WRITE_RECEIPT] = {IRR_TCG_WRITE, 0xC5EB, IRR_TCG_IDENTITY_BYTES},
    [IRR_TCG_CLOSING] = {IRR_TCG_CLOSE, 0, 0},
};

uint16_t irr_tcg_address(const uint8_t *command)
{
    size_t at = irr_tcg_operation(command) == IRR_TCG_WRITE ? DESTINATION_OFFSET : SOURCE_OFFSET;
    return (uint16_t)(command[at] | command[at + 1] << 8);
}

size_t irr_tcg_count(const uint8_t *command)
{
    uint8_t operation = irr_tcg_operation(command);
    if (operation != IRR_TCG_READ && operation != IRR_TCG_WRITE) {
        return 0;
    }
    return command[IRR_TCG_COUNT_OFFSET] ? command[IRR_TCG_COUNT_OFFSET] : IRR_TCG_MAX_DATA_BYTES;
}

irr_tcg_purpose_t irr_tcg_purpose(const uint8_t *command)
{
    if (irr_tcg_operation(command) == IRR_TCG_CLOSE) {
        return IRR_TCG_CLOSING;
    }
    for (irr_tcg_purpose_t purpose = IRR_TCG_READ_IDENTITY; purpose < IRR_TCG_CLOSING; purpose++) {
        if (irr_tcg_operation(command) == purposes[purpose].operation &&
            irr_tcg_address(command) == purposes[purpose].address &&
            irr_tcg_count(command) == purposes[purpose].count) {
            return purpose;
        }
    }
    return IRR_TCG_OTHER;
}

irr_tcg_transaction_t irr_tcg_transaction(uint8_t operation, uint16_t address, size_t count)
{
    uint8_t low = (uint8_t)address;
    uint8_t high = (uint8_t)(address >> 8);
    return (irr_tcg_transaction_t){.command = {0, operation, low, high, low, high, (uint8_t)count}};
}

irr_tcg_transaction_t irr_tcg_transaction_for(irr_tcg_purpose_t purpose)
{
    return irr_tcg_transaction(purposes[purpose].operation, purposes[purpose].address,
                               purposes[purpose].count);
}

void irr_tcg_identity(irr_tcg_mode_t mode, uint8_t identity[IRR_TCG_IDENTITY_BYTES])
{
    memcpy(identity, (uint8_t[]){(uint8_t)mode, 'P', 'K', '1'}, IRR_TCG_IDENTITY_BYTES);
}

irr_tcg_mode_t irr_tcg_mode(const uint8_t identity[IRR_TCG_IDENTITY_BYTES])
{
    bool known = identity[0] <= IRR_TCG_MODE_DECK && !memcmp(identity + 1, "PK1", 3);
    return known ? identity[0] : IRR_TCG_MODE_UNKNOWN;
}

static const uint8_t receipt[IRR_TCG_IDENTITY_BYTES] = {IRR_TCG_MODE_CARDS, 'O', 'K', '1'};

void irr_tcg_receipt(uint8_t identity[IRR_TCG_IDENTITY_BYTES])
{
    memcpy(identity, receipt, sizeof receipt);
}

bool irr_tcg_is_receipt(const uint8_t identity[IRR_TCG_IDENTITY_BYTES])
{
    return memcmp(identity, receipt, sizeof receipt) == 0;
}
