#include "proto/gate/message.h"

#include "proto/base/bytes.h"

size_t irr_gate_message_write(const irr_gate_message_t *message,
                              uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES])
{
    size_t length = strnlen(message->text, IRR_GATE_MAX_TEXT_BYTES);
    irr_writer_t writer = irr_writer(bytes, IRR_GATE_MAX_MESSAGE_BYTES);
    irr_write_u8(&writer, message->type);
    irr_write_u16(&writer, message->serial);
    irr_write_u16(&writer, message->chip);
    irr_write_u16(&writer, message->kind);
    irr_write_u8(&writer, message->seats);
    irr_write_u8(&writer, message->result);
    irr_write_u8(&writer, message->credit);
    irr_write_u16(&writer, message->per_minute);
    irr_write_u8(&writer, (uint8_t)length);
    irr_write_bytes(&writer, message->text, length);
    return irr_written(&writer);
}

bool irr_gate_message_read(irr_gate_message_t *message, const uint8_t *bytes, size_t size)
{
    irr_reader_t reader = irr_reader(bytes, size);
    *message = (irr_gate_message_t){.type = irr_read_u8(&reader)};
    message->serial = irr_read_u16(&reader);
    message->chip = irr_read_u16(&reader);
    message->kind = irr_read_u16(&reader);
    message->seats = irr_read_u8(&reader);
    message->result = irr_read_u8(&reader);
    message->credit = irr_read_u8(&reader);
    message->per_minute = irr_read_u16(&reader);
    for (size_t i = 0, length = irr_read_u8(&reader); i < length; i++) {
        uint8_t byte = irr_read_u8(&reader);
        message->text[i] = (char)(byte < ' ' || byte == 0x7F ? '?' : byte);
    }
    return !reader.failed;
}
