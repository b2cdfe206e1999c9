#include "proto/dongle/framing.h"

#define CRC_BYTES 2
#define CRC_POLYNOMIAL 0x8408

static uint16_t crc_of(const uint8_t *bytes, size_t size)
{
    uint16_t crc = IRR_DONGLE_CRC_START;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
        }
    }
    return crc;
}

static uint8_t *escape(uint8_t *line, uint8_t byte)
{
    if (byte == IRR_SLIP_END || byte == IRR_SLIP_ESCAPE) {
        *line++ = IRR_SLIP_ESCAPE;
        byte = byte == IRR_SLIP_END ? IRR_SLIP_ESCAPED_END : IRR_SLIP_ESCAPED_ESCAPE;
    }
    *line++ = byte;
    return line;
}

size_t irr_frame_encode(const uint8_t *payload, size_t size, uint8_t *line)
{
    uint8_t *at = line;
    for (size_t i = 0; i < size; i++) {
        at = escape(at, payload[i]);
    }
    uint16_t crc = crc_of(payload, size);
    at = escape(at, (uint8_t)crc);
    at = escape(at, (uint8_t)(crc >> 8));
    *at++ = IRR_SLIP_END;
    return (size_t)(at - line);
}

size_t irr_frame_read(irr_frame_reader_t *reader, uint8_t byte)
{
    if (byte == IRR_SLIP_END) {
        size_t size = reader->size;
        bool sound = !reader->damaged && size > CRC_BYTES && crc_of(reader->bytes, size) == 0;
        reader->size = 0;
        reader->escaped = reader->damaged = false;
        return sound ? size - CRC_BYTES : 0;
    }
    if (reader->escaped) {
        reader->damaged |= byte != IRR_SLIP_ESCAPED_END && byte != IRR_SLIP_ESCAPED_ESCAPE;
        byte = byte == IRR_SLIP_ESCAPED_END ? IRR_SLIP_END : IRR_SLIP_ESCAPE;
        reader->escaped = false;
    } else if (byte == IRR_SLIP_ESCAPE) {
        reader->escaped = true;
        return 0;
    }
    if (reader->size == IRR_FRAME_MAX_BYTES) {
        reader->damaged = true;
    } else {
        reader->bytes[reader->size++] = byte;
    }
    return 0;
}
