/* Memories of four-bit cells, which files hold two to a byte, the first in the low half. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* `size` counts the packed bytes. `high` goes into the unused half of each cell's byte. */
static inline void unpack_nibbles(uint8_t *nibbles, const uint8_t *bytes, size_t size, uint8_t high)
{
    for (size_t i = 0; i < size; i++) {
        nibbles[2 * i] = high | (bytes[i] & 0x0F);
        nibbles[2 * i + 1] = high | bytes[i] >> 4;
    }
}

static inline void pack_nibbles(uint8_t *bytes, const uint8_t *nibbles, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)((nibbles[2 * i] & 0x0F) | nibbles[2 * i + 1] << 4);
    }
}
