/* Bounded reading and writing of bytes. A failure sticks, so check once, at the end. */
#pragma once

#include "proto/base/base.h"

#include <string.h>

#define IRR_MAX_VARINT_BYTES 10

typedef struct {
    const uint8_t *at, *end;
    bool failed; /* it ran out or met a bad value; reads give zeros from then on */
} irr_reader_t;

typedef struct {
    uint8_t *start, *at, *end;
    bool failed; /* something did not fit */
} irr_writer_t;

static inline irr_reader_t irr_reader(const void *data, size_t size)
{
    const uint8_t *start = data ? data : "";
    return (irr_reader_t){start, start + size, false};
}

static inline size_t irr_unread(const irr_reader_t *reader)
{
    return (size_t)(reader->end - reader->at);
}

static inline void irr_read_fail(irr_reader_t *reader)
{
    reader->at = reader->end;
    reader->failed = true;
}

/* Returns the next `size` bytes in place, or NULL. */
static inline const uint8_t *irr_read_bytes(irr_reader_t *reader, uint64_t size)
{
    if (size > irr_unread(reader)) {
        irr_read_fail(reader);
        return NULL;
    }
    reader->at += size;
    return reader->at - size;
}

static inline uint8_t irr_read_u8(irr_reader_t *reader)
{
    if (reader->at == reader->end) {
        irr_read_fail(reader);
        return 0;
    }
    return *reader->at++;
}

/* Low byte first. */
static inline uint16_t irr_read_u16(irr_reader_t *reader)
{
    uint8_t low = irr_read_u8(reader), high = irr_read_u8(reader);
    return reader->failed ? 0 : (uint16_t)(low | high << 8);
}

/* Seven bits a byte, lowest first; the top bit says that more follow. */
static inline uint64_t irr_read_varint(irr_reader_t *reader)
{
    /* Most are one to three bytes long, as an edge is. */
    const uint8_t *at = reader->at;
    if (reader->end - at >= 3) {
        uint64_t low = at[0] & 0x7F;
        if (at[0] < 0x80) {
            reader->at += 1;
            return low;
        }
        low |= (uint64_t)(at[1] & 0x7F) << 7;
        if (at[1] < 0x80) {
            reader->at += 2;
            return low;
        }
        if (at[2] < 0x80) {
            reader->at += 3;
            return low | (uint64_t)at[2] << 14;
        }
    }
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && reader->at < reader->end; shift += 7) {
        uint8_t byte = *reader->at++;
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80 && (shift < 63 || byte <= 1)) {
            return value;
        }
    }
    irr_read_fail(reader);
    return 0;
}

/* A varint of 2n for n >= 0, and of -2n - 1 below. */
static inline int64_t irr_read_signed(irr_reader_t *reader)
{
    uint64_t value = irr_read_varint(reader);
    return (int64_t)(value >> 1) ^ -(int64_t)(value & 1);
}

/* A varint of at most IRR_MAX_TIME_NS. */
static inline int64_t irr_read_time(irr_reader_t *reader)
{
    uint64_t value = irr_read_varint(reader);
    if (value > (uint64_t)IRR_MAX_TIME_NS) {
        irr_read_fail(reader);
        return 0;
    }
    return (int64_t)value;
}

static inline irr_writer_t irr_writer(void *buffer, size_t capacity)
{
    return (irr_writer_t){buffer, buffer, (uint8_t *)buffer + capacity, false};
}

static inline size_t irr_written(const irr_writer_t *writer)
{
    return (size_t)(writer->at - writer->start);
}

static inline void irr_write_bytes(irr_writer_t *writer, const void *data, size_t size)
{
    if (size > (size_t)(writer->end - writer->at)) {
        writer->failed = true;
    } else if (size > 0) {
        memcpy(writer->at, data, size);
        writer->at += size;
    }
}

static inline void irr_write_u8(irr_writer_t *writer, uint8_t value)
{
    irr_write_bytes(writer, &value, 1);
}

static inline void irr_write_u16(irr_writer_t *writer, uint16_t value)
{
    irr_write_u8(writer, (uint8_t)value);
    irr_write_u8(writer, (uint8_t)(value >> 8));
}

static inline void irr_write_varint(irr_writer_t *writer, uint64_t value)
{
    /* With room for any value, no byte needs a check of its own. */
    uint8_t spare[IRR_MAX_VARINT_BYTES];
    bool has_room = writer->end - writer->at >= IRR_MAX_VARINT_BYTES;
    uint8_t *at = has_room ? writer->at : spare;
    for (; value >= 0x80; value >>= 7) {
        *at++ = (uint8_t)(value | 0x80);
    }
    *at++ = (uint8_t)value;
    if (has_room) {
        writer->at = at;
    } else {
        irr_write_bytes(writer, spare, (size_t)(at - spare));
    }
}

static inline void irr_write_signed(irr_writer_t *writer, int64_t value)
{
    irr_write_varint(writer, value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1);
}
