#include "server/site/body.h"

#include <ctype.h>

body_reader_t body_of_length(uint64_t size)
{
    return (body_reader_t){size ? BODY_DATA : BODY_COMPLETE, .left_bytes = size};
}

body_reader_t body_in_chunks(void)
{
    return (body_reader_t){BODY_SIZE_DIGITS, .is_chunked = true, .is_line_empty = true};
}

static void read_size_rest(body_reader_t *body, uint8_t byte)
{
    body->state = BODY_SIZE_REST;
    if (byte == '\n') {
        body->state = body->left_bytes ? BODY_DATA : BODY_TRAILER;
        body->is_line_empty = true;
    }
}

static void read_size_digit(body_reader_t *body, uint8_t byte)
{
    if (isxdigit(byte) && body->left_bytes <= UINT64_MAX / 16) {
        int digit = isdigit(byte) ? byte - '0' : tolower(byte) - 'a' + 10;
        body->left_bytes = body->left_bytes * 16 + (uint64_t)digit;
        body->is_line_empty = false;
    } else if (!body->is_line_empty && byte && strchr("; \t\r\n", byte)) {
        read_size_rest(body, byte);
    } else {
        body->state = BODY_MALFORMED;
    }
}

static void read_data_end(body_reader_t *body, uint8_t byte)
{
    if (byte != '\r') {
        body->state = byte == '\n' ? BODY_SIZE_DIGITS : BODY_MALFORMED;
    }
}

static void read_trailer(body_reader_t *body, uint8_t byte)
{
    if (byte == '\n' && body->is_line_empty) {
        body->state = BODY_COMPLETE;
    } else if (byte != '\r') {
        body->is_line_empty = byte == '\n';
    }
}

static irr_reader_t read_data(body_reader_t *body, irr_reader_t *input)
{
    size_t size = body->left_bytes < irr_unread(input) ? body->left_bytes : irr_unread(input);
    irr_reader_t data = irr_reader(input->at, size);
    input->at += size;
    body->left_bytes -= size;
    if (body->left_bytes == 0) {
        body->state = body->is_chunked ? BODY_DATA_END : BODY_COMPLETE;
    }
    return data;
}

irr_reader_t body_read(body_reader_t *body, irr_reader_t *input)
{
    while (irr_unread(input) > 0 && !body_has_ended(body)) {
        switch (body->state) {
        case BODY_SIZE_DIGITS:
            read_size_digit(body, irr_read_u8(input));
            break;
        case BODY_SIZE_REST:
            read_size_rest(body, irr_read_u8(input));
            break;
        case BODY_DATA_END:
            read_data_end(body, irr_read_u8(input));
            break;
        case BODY_TRAILER:
            read_trailer(body, irr_read_u8(input));
            break;
        default:
            return read_data(body, input);
        }
    }
    return irr_reader(NULL, 0);
}
