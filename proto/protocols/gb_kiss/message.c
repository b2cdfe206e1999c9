#include "proto/protocols/gb_kiss/message.h"

#include "proto/base/bytes.h"

size_t irr_kiss_to_wire(irr_kiss_wire_kind_t kind, const irr_kiss_message_t *message,
                        irr_kiss_shape_t shape, uint8_t data[IRR_KISS_MAX_WIRE_BYTES])
{
    irr_writer_t writer = irr_writer(data, IRR_KISS_MAX_WIRE_BYTES);
    irr_write_u8(&writer, (uint8_t)kind);
    irr_write_bytes(&writer, message->registers, shape.has_registers ? IRR_KISS_REGISTER_BYTES : 0);
    irr_write_bytes(&writer, message->block, shape.block_size);
    return irr_written(&writer);
}

static bool from_wire(const uint8_t *data, size_t size, irr_kiss_shape_t shape,
                      irr_kiss_message_t *message)
{
    size_t registers = shape.has_registers ? IRR_KISS_REGISTER_BYTES : 0;
    if (size != 1 + registers + shape.block_size) {
        return false;
    }
    *message = (irr_kiss_message_t){0};
    memcpy(message->registers, data + 1, registers);
    memcpy(message->block, data + 1 + registers, shape.block_size);
    return true;
}

bool irr_kiss_request_from_wire(const uint8_t *data, size_t size, irr_kiss_message_t *request)
{
    return size > IRR_KISS_REGISTER_BYTES &&
           (data[0] == IRR_KISS_WIRE_REQUEST || data[0] == IRR_KISS_WIRE_ONE_WAY) &&
           from_wire(data, size, irr_kiss_request_shape(data + 1), request);
}

bool irr_kiss_answer_from_wire(const uint8_t *data, size_t size, const uint8_t *request,
                               irr_kiss_message_t *answer)
{
    return data[0] == IRR_KISS_WIRE_ANSWER && irr_kiss_is_answered(request) &&
           from_wire(data, size, irr_kiss_answer_shape(request), answer);
}
