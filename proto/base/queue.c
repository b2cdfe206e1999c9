#include "proto/base/queue.h"

#include <stdlib.h>
#include <string.h>

#define MIN_CAPACITY 256

void irr_queue_free(irr_queue_t *queue)
{
    free(queue->items);
    *queue = (irr_queue_t){queue->item_bytes};
}

bool irr_queue_reserve(irr_queue_t *queue, size_t count)
{
    if (queue->end - queue->origin + count <= queue->capacity) {
        return true;
    }
    size_t held = (size_t)(queue->end - queue->first);
    if (2 * (held + count) > queue->capacity) {
        size_t capacity = 2 * (held + count) + MIN_CAPACITY;
        uint8_t *items = realloc(queue->items, capacity * queue->item_bytes);
        if (!items) {
            return false;
        }
        queue->items = items;
        queue->capacity = capacity;
    }
    memmove(queue->items, irr_queue_at(queue, queue->first), held * queue->item_bytes);
    queue->origin = queue->first;
    return true;
}

bool irr_queue_push(irr_queue_t *queue, const void *item)
{
    if (!irr_queue_reserve(queue, 1)) {
        return false;
    }
    memcpy(irr_queue_at(queue, queue->end++), item, queue->item_bytes);
    return true;
}

static int64_t time_at(const irr_queue_t *queue, uint64_t index)
{
    return *(const int64_t *)irr_queue_at(queue, index);
}

uint64_t irr_queue_find(const irr_queue_t *queue, int64_t time_ns)
{
    uint64_t low = queue->first, high = queue->end;
    /* A console that runs ahead asks about the end, a hundred thousand times a second. */
    if (low == high || time_at(queue, high - 1) < time_ns) {
        return high;
    }
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (time_at(queue, middle) < time_ns) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
