/* A recorded signal, or a part of one, in memory. */
#pragma once

#include "proto/base/base.h"

/* The most edges, and the most frames, that are ever held at once. */
#define IRR_CAPTURE_MAX_COUNT (INT64_C(1) << 25)

/* Zeroed, it is empty. Both arrays are in order of time. */
typedef struct {
    irrelay_edge_t *edges;
    irrelay_frame_t *frames;
    size_t edge_count, frame_count;
    size_t edge_capacity, frame_capacity;
} irr_capture_t;

/* What is known about a signal beside its edges and frames. */
typedef struct {
    uint8_t sides; /* bit n is set if side n has edges */
    bool has_frames;
    /* Not 0 if each pulse stands for a run of flashes at this rate. */
    int32_t carrier_hz;
    int32_t duty_percent; /* of the carrier; 0 if unknown */
} irr_signal_info_t;

/* Takes a remark for the user that does not stop the work, such as what a format cannot hold. */
typedef struct {
    void (*say)(void *user, const char *sentence); /* may be NULL */
    void *user;
} irr_note_sink_t;

/* These append, and return false if memory or IRR_CAPTURE_MAX_COUNT ran out. */
bool irr_capture_add_edges(irr_capture_t *capture, const irrelay_edge_t *edges, size_t count);
bool irr_capture_add_frames(irr_capture_t *capture, const irrelay_frame_t *frames, size_t count);

/* A place in a capture. Set `capture` and zero the rest. */
typedef struct {
    const irr_capture_t *capture;
    size_t edge, frame;
} irr_capture_cursor_t;

/* Points `edge` or `frame` at what comes next in time, and the other at NULL. Returns false at the
 * end. */
bool irr_capture_next(irr_capture_cursor_t *cursor, const irrelay_edge_t **edge,
                      const irrelay_frame_t **frame);

/* Drops the edges of every side but those whose bit is set. */
void irr_capture_keep_sides(irr_capture_t *capture, unsigned sides);
/* Empties it and keeps its memory. */
void irr_capture_clear(irr_capture_t *capture);
void irr_capture_free(irr_capture_t *capture);
