#include "proto/protocols/tcg/message.h"

#include "proto/base/bytes.h"

bool irr_tcg_parse_message(const uint8_t *data, size_t size, irr_tcg_transaction_t *transaction)
{
    irr_reader_t reader = irr_reader(data, size);
    uint8_t kind = irr_read_u8(&reader);
    size_t count;
    if (kind == IRR_TCG_MESSAGE_DATA) {
        uint16_t address = irr_read_u16(&reader);
        *transaction = irr_tcg_transaction(IRR_TCG_READ, address, irr_unread(&reader));
        count = irr_tcg_count(transaction->command);
    } else if (kind == IRR_TCG_MESSAGE_COMMAND && irr_unread(&reader) >= IRR_TCG_COMMAND_BYTES) {
        const uint8_t *command = irr_read_bytes(&reader, IRR_TCG_COMMAND_BYTES);
        *transaction = (irr_tcg_transaction_t){0};
        memcpy(transaction->command, command, IRR_TCG_COMMAND_BYTES);
        count = irr_tcg_operation(command) == IRR_TCG_WRITE ? irr_tcg_count(command) : 0;
    } else {
        return false;
    }
    if (irr_unread(&reader) != count) {
        return false;
    }
    memcpy(transaction->data, reader.at, count);
    return true;
}

size_t irr_tcg_format_message(irr_tcg_message_kind_t kind, const irr_tcg_transaction_t *transaction,
                              uint8_t data[IRR_TCG_MAX_MESSAGE_BYTES])
{
    const uint8_t *command = transaction->command;
    irr_writer_t writer = irr_writer(data, IRR_TCG_MAX_MESSAGE_BYTES);
    irr_write_u8(&writer, (uint8_t)kind);
    if (kind == IRR_TCG_MESSAGE_DATA) {
        irr_write_u16(&writer, irr_tcg_address(command));
    } else {
        irr_write_bytes(&writer, command, IRR_TCG_COMMAND_BYTES);
    }
    if (kind == IRR_TCG_MESSAGE_DATA || irr_tcg_operation(command) == IRR_TCG_WRITE) {
        irr_write_bytes(&writer, transaction->data, irr_tcg_count(command));
    }
    return irr_written(&writer);
}
