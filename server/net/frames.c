#include "server/net/frames.h"

enum {
    /* In the first byte. */
    FINAL = 0x80,
    CONTROL = 0x08,
    BINARY = 0x02,
    /* In the second. */
    MASKED = 0x80,
    LENGTH = 0x7F,
    LENGTH_IN_2_BYTES = 126,
    LENGTH_IN_8_BYTES = 127,

    SHORT_HEAD_BYTES = 2,
    MASK_BYTES = 4,
};

static size_t length_bytes(const uint8_t *head)
{
    switch (head[1] & LENGTH) {
    case LENGTH_IN_2_BYTES:
        return 2;
    case LENGTH_IN_8_BYTES:
        return 8;
    default:
        return 0;
    }
}

/* The size of the head at `bytes`, or 0 if it is not all there. */
static size_t head_size(const uint8_t *bytes, size_t size)
{
    if (size < SHORT_HEAD_BYTES) {
        return 0;
    }
    size_t needed = SHORT_HEAD_BYTES + length_bytes(bytes) + (bytes[1] & MASKED ? MASK_BYTES : 0);
    return needed <= size ? needed : 0;
}

static uint64_t payload_size(const uint8_t *head)
{
    size_t count = length_bytes(head);
    uint64_t size = count ? 0 : head[1] & LENGTH;
    for (size_t i = 0; i < count; i++) {
        size = size << 8 | head[SHORT_HEAD_BYTES + i];
    }
    return size;
}

size_t frames_take(const frames_t *frames, uint8_t *bytes, size_t size, irr_reader_t *message)
{
    if (frames->payload_left_bytes > 0 || frames->head_bytes > 0 || frames->is_in_fragments) {
        return 0;
    }
    size_t head_bytes = head_size(bytes, size);
    if (!head_bytes || bytes[0] != (FINAL | BINARY) || !(bytes[1] & MASKED) ||
        payload_size(bytes) > size - head_bytes) {
        return 0;
    }
    uint8_t *payload = bytes + head_bytes;
    uint8_t mask[MASK_BYTES];
    memcpy(mask, payload - MASK_BYTES, MASK_BYTES);
    size_t payload_bytes = (size_t)payload_size(bytes);
    for (size_t i = 0; i < payload_bytes; i++) {
        payload[i] ^= mask[i % MASK_BYTES];
    }
    *message = irr_reader(payload, payload_bytes);
    return head_bytes + payload_bytes;
}

static void skip_head_byte(frames_t *frames, uint8_t byte)
{
    frames->head[frames->head_bytes++] = byte;
    if (head_size(frames->head, frames->head_bytes)) {
        frames->head_bytes = 0;
        frames->payload_left_bytes = payload_size(frames->head);
        if (!(frames->head[0] & CONTROL)) {
            frames->is_in_fragments = !(frames->head[0] & FINAL);
        }
    }
}

void frames_skip(frames_t *frames, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        if (frames->payload_left_bytes == 0) {
            skip_head_byte(frames, bytes[at++]);
        } else if (frames->payload_left_bytes < size - at) {
            at += (size_t)frames->payload_left_bytes;
            frames->payload_left_bytes = 0;
        } else {
            frames->payload_left_bytes -= size - at;
            return;
        }
    }
}
