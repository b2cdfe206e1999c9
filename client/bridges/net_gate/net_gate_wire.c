#include "client/bridges/net_gate/net_gate_wire.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SHORT_MARK 0x80
#define SHORT_BYTES 3
#define BODY_BYTES 4
#define HEADER_END "\r\n\r\n"
#define LENGTH_FIELD "\r\ncontent-length:"

void net_gate_write(uint16_t chip, uint8_t request[NET_GATE_REQUEST_BYTES])
{
    uint8_t high = chip >> 8, low = (uint8_t)chip;
    memcpy(request, (uint8_t[]){SHORT_MARK, high, low, '\r', '\n', '\r', '\n', 0, 0, high, low},
           NET_GATE_REQUEST_BYTES);
}

static net_gate_result_t end_header(net_gate_reader_t *reader)
{
    const char *header = reader->header, *length = strstr(header, LENGTH_FIELD);
    if (strncmp(header, "options ", strlen("options ")) == 0) {
        return NET_GATE_PREFLIGHT;
    }
    /* Without this, a request with no body would be waited for, and digits taken for an id. */
    bool is_post = strncmp(header, "post ", strlen("post ")) == 0;
    if ((!is_post && !reader->had_chip) || strstr(header, "\r\ntransfer-encoding:") ||
        (length && strtol(length + strlen(LENGTH_FIELD), NULL, 10) != BODY_BYTES)) {
        return NET_GATE_BAD;
    }
    reader->in_body = true;
    reader->size = 0;
    return NET_GATE_MORE;
}

net_gate_result_t net_gate_read(net_gate_reader_t *reader, uint8_t byte)
{
    if (reader->size == 0 && !reader->in_body) {
        reader->is_short = byte == SHORT_MARK;
    }
    reader->size++;
    if (reader->is_short || reader->in_body) {
        reader->chip = (uint16_t)(reader->chip << 8 | byte);
        if (reader->size < (reader->is_short ? SHORT_BYTES : BODY_BYTES)) {
            return NET_GATE_MORE;
        }
        if (reader->in_body) {
            return reader->had_chip ? NET_GATE_END : NET_GATE_POSTED;
        }
        reader->size = 0;
        reader->had_chip = true;
        return NET_GATE_CHIP;
    }
    if (reader->size > NET_GATE_MAX_HEADER_BYTES ||
        (reader->size == 1 && !reader->had_chip && !isalpha(byte))) {
        return NET_GATE_BAD;
    }
    reader->header[reader->size - 1] = (char)tolower(byte);
    size_t end_size = strlen(HEADER_END);
    bool ended = reader->size >= end_size &&
                 memcmp(reader->header + reader->size - end_size, HEADER_END, end_size) == 0;
    return ended ? end_header(reader) : NET_GATE_MORE;
}
