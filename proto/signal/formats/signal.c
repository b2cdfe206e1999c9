#include "proto/signal/formats/signal.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 256

/* The array, grown to hold `needed` items; or NULL, with the array left as it was. */
static void *with_room(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (items && needed <= *capacity) {
        return items;
    }
    if (needed > IRR_SIGNAL_MAX_COUNT) {
        return NULL;
    }
    size_t larger = *capacity ? *capacity : FIRST_CAPACITY;
    while (larger < needed) {
        larger *= 2;
    }
    void *moved = realloc(items, larger * item_size);
    if (moved) {
        *capacity = larger;
    }
    return moved;
}

bool irr_signal_add_edges(irr_signal_t *signal, const irrelay_edge_t *edges, size_t count)
{
    if (count == 0) {
        return true;
    }
    irrelay_edge_t *all =
        with_room(signal->edges, &signal->edge_capacity, signal->edge_count + count, sizeof *all);
    if (!all) {
        return false;
    }
    memcpy(all + signal->edge_count, edges, count * sizeof *all);
    signal->edges = all;
    signal->edge_count += count;
    return true;
}

bool irr_signal_add_frames(irr_signal_t *signal, const irrelay_frame_t *frames, size_t count)
{
    if (count == 0) {
        return true;
    }
    irrelay_frame_t *all = with_room(signal->frames, &signal->frame_capacity,
                                     signal->frame_count + count, sizeof *all);
    if (!all) {
        return false;
    }
    memcpy(all + signal->frame_count, frames, count * sizeof *all);
    signal->frames = all;
    signal->frame_count += count;
    return true;
}

bool irr_signal_next(irr_signal_cursor_t *cursor, const irrelay_edge_t **edge,
                     const irrelay_frame_t **frame)
{
    const irr_signal_t *signal = cursor->signal;
    *edge = cursor->edge < signal->edge_count ? &signal->edges[cursor->edge] : NULL;
    *frame = cursor->frame < signal->frame_count ? &signal->frames[cursor->frame] : NULL;
    if (*edge && (!*frame || (*edge)->time_ns <= (*frame)->time_ns)) {
        *frame = NULL;
        cursor->edge++;
    } else if (*frame) {
        *edge = NULL;
        cursor->frame++;
    }
    return *edge || *frame;
}

void irr_signal_keep_sides(irr_signal_t *signal, unsigned sides)
{
    size_t kept = 0;
    for (size_t i = 0; i < signal->edge_count; i++) {
        if (sides >> signal->edges[i].side & 1) {
            signal->edges[kept++] = signal->edges[i];
        }
    }
    signal->edge_count = kept;
}

void irr_signal_clear(irr_signal_t *signal)
{
    signal->edge_count = signal->frame_count = 0;
}

void irr_signal_free(irr_signal_t *signal)
{
    free(signal->edges);
    free(signal->frames);
    *signal = (irr_signal_t){0};
}
