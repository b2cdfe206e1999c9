/* The steps that wait their turn, as they came down the line. A frame's bytes are staged behind
 * the others, and join them only once its CRC has been checked. */
#pragma once

#include "client/firmware/board.h"

#define QUEUE_BYTES 1024
/* A frame's CRC is staged along with its steps. */
#define QUEUE_CAPACITY (QUEUE_BYTES - 2)

typedef struct {
    uint16_t first, end, staged_end; /* these only grow, and wrap at 16 bits */
    uint8_t bytes[QUEUE_BYTES];
} queue_t;

extern queue_t queue;

ALWAYS_INLINE uint16_t queue_size(void)
{
    return queue.end - queue.first;
}

/* False if there is no room. */
ALWAYS_INLINE bool queue_stage(uint8_t byte)
{
    if (queue.staged_end - queue.first == QUEUE_BYTES) {
        return false;
    }
    queue.bytes[queue.staged_end++ % QUEUE_BYTES] = byte;
    return true;
}

ALWAYS_INLINE uint8_t queue_peek(void)
{
    return queue.bytes[queue.first % QUEUE_BYTES];
}

ALWAYS_INLINE uint8_t queue_take(void)
{
    return queue.bytes[queue.first++ % QUEUE_BYTES];
}

static inline uint16_t queue_take_word(void)
{
    uint8_t low = queue_take();
    return (uint16_t)queue_take() << 8 | low;
}
