#include "proto/signal/formats/capture.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 256

/* The array, grown to hold `needed` items; or NULL, with the array left as it was. */
static void *grown_to(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (items && needed <= *capacity) {
        return items;
    }
    if (needed > IRR_CAPTURE_MAX_COUNT) {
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

bool irr_capture_add_edges(irr_capture_t *capture, const irrelay_edge_t *edges, size_t count)
{
    if (count == 0) {
        return true;
    }
    irrelay_edge_t *all =
        grown_to(capture->edges, &capture->edge_capacity, capture->edge_count + count, sizeof *all);
    if (!all) {
        return false;
    }
    memcpy(all + capture->edge_count, edges, count * sizeof *all);
    capture->edges = all;
    capture->edge_count += count;
    return true;
}

bool irr_capture_add_frames(irr_capture_t *capture, const irrelay_frame_t *frames, size_t count)
{
    if (count == 0) {
        return true;
    }
    irrelay_frame_t *all = grown_to(capture->frames, &capture->frame_capacity,
                                    capture->frame_count + count, sizeof *all);
    if (!all) {
        return false;
    }
    memcpy(all + capture->frame_count, frames, count * sizeof *all);
    capture->frames = all;
    capture->frame_count += count;
    return true;
}

bool irr_capture_next(irr_capture_cursor_t *cursor, const irrelay_edge_t **edge,
                      const irrelay_frame_t **frame)
{
    const irr_capture_t *capture = cursor->capture;
    *edge = cursor->edge < capture->edge_count ? &capture->edges[cursor->edge] : NULL;
    *frame = cursor->frame < capture->frame_count ? &capture->frames[cursor->frame] : NULL;
    if (*edge && (!*frame || (*edge)->time_ns <= (*frame)->time_ns)) {
        *frame = NULL;
        cursor->edge++;
    } else if (*frame) {
        *edge = NULL;
        cursor->frame++;
    }
    return *edge || *frame;
}

void irr_capture_keep_sides(irr_capture_t *capture, unsigned sides)
{
    size_t kept = 0;
    for (size_t i = 0; i < capture->edge_count; i++) {
        if (sides >> capture->edges[i].side & 1) {
            capture->edges[kept++] = capture->edges[i];
        }
    }
    capture->edge_count = kept;
}

void irr_capture_clear(irr_capture_t *capture)
{
    capture->edge_count = capture->frame_count = 0;
}

void irr_capture_free(irr_capture_t *capture)
{
    free(capture->edges);
    free(capture->frames);
    *capture = (irr_capture_t){0};
}
