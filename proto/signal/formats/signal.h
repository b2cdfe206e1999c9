/* A signal, or a stretch of one, in memory. */
#pragma once

#include "proto/base/base.h"

/* The most edges, and the most frames, that are ever held at once. */
#define IRR_SIGNAL_MAX_COUNT (INT64_C(1) << 25)

/* Zeroed, it is empty. Both arrays are in order of time. */
typedef struct {
    irrelay_edge_t *edges;
    irrelay_frame_t *frames;
    size_t edge_count, frame_count;
    size_t edge_capacity, frame_capacity;
} irr_signal_t;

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

/* These append, and return false if memory or IRR_SIGNAL_MAX_COUNT ran out. */
bool irr_signal_add_edges(irr_signal_t *signal, const irrelay_edge_t *edges, size_t count);
bool irr_signal_add_frames(irr_signal_t *signal, const irrelay_frame_t *frames, size_t count);

/* A place in a signal. Set `signal` and zero the rest. */
typedef struct {
    const irr_signal_t *signal;
    size_t edge, frame;
} irr_signal_cursor_t;

/* Points `edge` or `frame` at what comes next in time, and the other at NULL. Returns false at the
 * end. */
bool irr_signal_next(irr_signal_cursor_t *cursor, const irrelay_edge_t **edge,
                     const irrelay_frame_t **frame);

/* Drops the edges of every side but those whose bit is set. */
void irr_signal_keep_sides(irr_signal_t *signal, unsigned sides);
/* Empties it and keeps its memory. */
void irr_signal_clear(irr_signal_t *signal);
void irr_signal_free(irr_signal_t *signal);
