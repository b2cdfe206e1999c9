#include "proto/protocols/gb_kiss/transaction.h"

#include "proto/base/bytes.h"

typedef enum {
    NO_BLOCK,
    COUNTED,
    HANDLE
} block_t;

static const struct {
    block_t sent;
    bool has_status;
    block_t returned;
} commands[] = {
    [IRR_KISS_CLOSE] = {NO_BLOCK, false, NO_BLOCK},
    [IRR_KISS_QUERY] = {NO_BLOCK, true, NO_BLOCK},
    [IRR_KISS_FIND] = {COUNTED, true, HANDLE},
    [IRR_KISS_CREATE] = {HANDLE, true, HANDLE},
    [IRR_KISS_SEEK] = {NO_BLOCK, true, NO_BLOCK},
    [IRR_KISS_NEXT] = {HANDLE, true, HANDLE},
    [IRR_KISS_DELETE] = {HANDLE, true, NO_BLOCK},
    [IRR_KISS_READ_FILE] = {NO_BLOCK, true, COUNTED},
    [IRR_KISS_READ_MEMORY] = {NO_BLOCK, false, COUNTED},
    [IRR_KISS_READ_RAM] = {NO_BLOCK, false, COUNTED},
    [IRR_KISS_WRITE_FILE] = {COUNTED, true, NO_BLOCK},
    [IRR_KISS_WRITE_MEMORY] = {COUNTED, false, NO_BLOCK},
    [IRR_KISS_WRITE_RAM] = {COUNTED, false, NO_BLOCK},
};

irr_kiss_message_t irr_kiss_registers(uint8_t f, uint8_t a, uint16_t hl, uint16_t de, uint16_t bc)
{
    return (irr_kiss_message_t){
        .registers = {f, a, hl & 0xFF, hl >> 8, de & 0xFF, de >> 8, bc & 0xFF, bc >> 8}};
}

/* A listener ignores the commands that it does not know, as if they were a close without effect. */
static size_t row_of(const uint8_t *request)
{
    return request[IRR_KISS_A] < IRR_COUNT(commands) ? request[IRR_KISS_A] : IRR_KISS_CLOSE;
}

static size_t block_size(block_t block, const uint8_t *request)
{
    if (block == NO_BLOCK) {
        return 0;
    }
    return block == COUNTED && request[IRR_KISS_C] ? request[IRR_KISS_C] : IRR_KISS_MAX_BLOCK_BYTES;
}

irr_kiss_shape_t irr_kiss_request_shape(const uint8_t *request)
{
    block_t block = commands[row_of(request)].sent;
    return (irr_kiss_shape_t){true, true, block_size(block, request), block == HANDLE};
}

irr_kiss_shape_t irr_kiss_answer_shape(const uint8_t *request)
{
    block_t block = commands[row_of(request)].returned;
    return (irr_kiss_shape_t){false, commands[row_of(request)].has_status,
                              block_size(block, request), block == HANDLE};
}

bool irr_kiss_is_answered(const uint8_t *request)
{
    return irr_kiss_frame_count(irr_kiss_answer_shape(request)) > 0;
}

bool irr_kiss_is_echoed(const uint8_t *request)
{
    return request[IRR_KISS_A] == IRR_KISS_WRITE_MEMORY ||
           request[IRR_KISS_A] == IRR_KISS_WRITE_RAM;
}

/* ---- Data frames ---- */

uint8_t irr_kiss_checksum(const uint8_t *data, size_t size)
{
    uint8_t sum = 0;
    while (size > 0) {
        sum = (uint8_t)(sum - data[--size]);
    }
    return sum;
}

size_t irr_kiss_block_offset(irr_kiss_shape_t shape)
{
    return (shape.has_prefix ? IRR_KISS_PREFIX_BYTES : 0) +
           (shape.has_registers ? IRR_KISS_REGISTER_BYTES + 1 : 0);
}

size_t irr_kiss_frame_count(irr_kiss_shape_t shape)
{
    return irr_kiss_block_offset(shape) + (shape.block_size ? shape.block_size + 1 : 0);
}

static void write_block(irr_writer_t *writer, const uint8_t *data, size_t size)
{
    if (size > 0) {
        irr_write_bytes(writer, data, size);
        irr_write_u8(writer, irr_kiss_checksum(data, size));
    }
}

size_t irr_kiss_to_frames(const irr_kiss_message_t *message, irr_kiss_shape_t shape,
                          uint8_t frames[IRR_KISS_MAX_FRAMES])
{
    irr_writer_t writer = irr_writer(frames, IRR_KISS_MAX_FRAMES);
    irr_write_bytes(&writer, IRR_KISS_PREFIX, shape.has_prefix ? IRR_KISS_PREFIX_BYTES : 0);
    write_block(&writer, message->registers, shape.has_registers ? IRR_KISS_REGISTER_BYTES : 0);
    write_block(&writer, message->block, shape.block_size);
    return irr_written(&writer);
}

/* A block that is not whole is taken as far as it goes, unchecked. */
static bool read_block(irr_reader_t *reader, uint8_t *data, size_t size)
{
    bool whole = size > 0 && irr_unread(reader) > size;
    size = whole || size == 0 ? size : irr_unread(reader);
    const uint8_t *bytes = irr_read_bytes(reader, size + whole);
    memcpy(data, bytes, size);
    return !whole || irr_kiss_checksum(bytes, size + 1) == 0;
}

const char *irr_kiss_from_frames(const uint8_t *frames, size_t count, irr_kiss_shape_t shape,
                                 irr_kiss_message_t *message)
{
    irr_reader_t reader = irr_reader(frames, count);
    *message = (irr_kiss_message_t){0};
    if (shape.has_prefix) {
        const uint8_t *prefix = irr_read_bytes(&reader, IRR_KISS_PREFIX_BYTES);
        if (!prefix || memcmp(prefix, IRR_KISS_PREFIX, IRR_KISS_PREFIX_BYTES) != 0) {
            return "it does not begin with Hu";
        }
    }
    if (shape.has_registers && !read_block(&reader, message->registers, IRR_KISS_REGISTER_BYTES)) {
        return "wrong checksum of the registers";
    }
    return read_block(&reader, message->block, shape.block_size) ? NULL
                                                                 : "wrong checksum of the block";
}
