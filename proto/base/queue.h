/* A queue that grows. An item keeps its index while those before it are dropped. */
#pragma once

#include "proto/base/base.h"

/* Set `item_bytes` and zero the rest. */
typedef struct {
    size_t item_bytes;
    uint64_t first, end;
    uint64_t origin; /* the index of the item at the start of `items` */
    size_t capacity;
    uint8_t *items;
} irr_queue_t;

void irr_queue_free(irr_queue_t *queue);
/* Makes room for `count` more. Returns false if memory ran out. */
bool irr_queue_reserve(irr_queue_t *queue, size_t count);
/* Returns false if memory ran out. */
bool irr_queue_push(irr_queue_t *queue, const void *item);
/* For items that begin with an int64_t time and are in its order: the index of the first whose time
 * is at least `time_ns`, or `end`. */
uint64_t irr_queue_find(const irr_queue_t *queue, int64_t time_ns);

static inline void *irr_queue_at(const irr_queue_t *queue, uint64_t index)
{
    return queue->items + (index - queue->origin) * queue->item_bytes;
}

/* Drops the items from `index` on. */
static inline void irr_queue_cut(irr_queue_t *queue, uint64_t index)
{
    if (index < queue->end) {
        queue->end = index > queue->first ? index : queue->first;
    }
}
