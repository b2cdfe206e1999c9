/* The envelope of every message, and the numbers of the wire format. See docs/protocols/wire.md. */
#pragma once

#include "proto/base/bytes.h"

#define IRR_SUBPROTOCOL "irrelay.v1"
#define IRR_WIRE_VERSION 1
#define IRR_MAX_WIRE_BYTES (128 * (size_t)1024)
#define IRR_MAX_WIRE_HEAD_BYTES (2 + 3 * IRR_MAX_VARINT_BYTES)
#define IRR_MAX_ROOM_NAME 64
#define IRR_WIRE_NO_SEAT 0xFF

typedef enum {
    IRR_HELLO = 0x01,
    IRR_WELCOME = 0x02,
    IRR_ROOM = 0x03,
    IRR_PING = 0x04,
    IRR_PONG = 0x05,
    IRR_ACK = 0x06,
    IRR_NOTICE = 0x07,
    IRR_ANNOUNCE = 0x08,
    IRR_REPORT = 0x09,
    IRR_BYE = 0x0A,
    IRR_SIGNAL = 0x10,
    IRR_PLAY = 0x11,
    IRR_TRACE = 0x12,
    IRR_LINK = 0x20,
    IRR_UNIT = 0x30,
    IRR_STATUS = 0x31,
    IRR_FIRST_OPTIONAL = 0x80, /* the relay skips unknown types from here up */
} irr_message_type_t;

typedef struct {
    uint8_t type;
    int seat;         /* whom it comes from, or IRRELAY_NO_SEAT */
    uint64_t number;  /* counts from 1 in each direction; 0 in HELLO and WELCOME */
    uint64_t ack;     /* the last number that the sender has received */
    int64_t stamp_ns; /* the sender's clock */
    irr_reader_t body;
} irr_message_t;

/* Writes all but the body. */
static inline void irr_message_write_head(irr_writer_t *writer, const irr_message_t *message)
{
    irr_write_u8(writer, message->type);
    irr_write_u8(writer, (uint8_t)message->seat);
    irr_write_varint(writer, message->number);
    irr_write_varint(writer, message->ack);
    irr_write_varint(writer, (uint64_t)message->stamp_ns);
}

/* The body points into `data`. Returns false if the envelope is malformed. */
static inline bool irr_message_read(irr_message_t *message, const void *data, size_t size)
{
    irr_reader_t reader = irr_reader(data, size);
    message->type = irr_read_u8(&reader);
    uint8_t seat = irr_read_u8(&reader);
    message->seat = seat == IRR_WIRE_NO_SEAT ? IRRELAY_NO_SEAT : seat;
    message->number = irr_read_varint(&reader);
    message->ack = irr_read_varint(&reader);
    message->stamp_ns = irr_read_time(&reader);
    message->body = reader;
    return !reader.failed && message->seat < IRRELAY_MAX_SEATS;
}

enum {
    IRR_CLOSE_NORMAL = 1000,
    IRR_CLOSE_GOING_AWAY = 1001,
    IRR_CLOSE_ERRORS = 4000,
    IRR_MAX_CLOSE_REASON = 123,
};

/* The WebSocket close code that carries an error, and back. */
static inline int irr_close_code(int error)
{
    if (error == IRRELAY_ERROR_SHUTDOWN) {
        return IRR_CLOSE_GOING_AWAY;
    }
    return error == IRRELAY_OK ? IRR_CLOSE_NORMAL : IRR_CLOSE_ERRORS - error;
}

static inline int irr_close_error(int code)
{
    if (code == IRR_CLOSE_GOING_AWAY) {
        return IRRELAY_ERROR_SHUTDOWN;
    }
    if (code == IRR_CLOSE_NORMAL) {
        return IRRELAY_OK;
    }
    return code > IRR_CLOSE_ERRORS ? IRR_CLOSE_ERRORS - code : IRRELAY_ERROR_CLOSED;
}

/* 1 to 64 letters, digits, '-' and '_'. */
static inline bool irr_is_room_name(const char *name)
{
    size_t length =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    return length > 0 && length <= IRR_MAX_ROOM_NAME && !name[length];
}
