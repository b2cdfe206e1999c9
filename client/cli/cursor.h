/* Looking ahead in a signal. */
#pragma once

#include "proto/signal/formats/capture.h"

/* The time of what comes next, or IRR_NEVER. */
static inline int64_t cursor_time(irr_capture_cursor_t cursor)
{
    const irrelay_edge_t *edge = NULL;
    const irrelay_frame_t *frame = NULL;
    if (!irr_capture_next(&cursor, &edge, &frame)) {
        return IRR_NEVER;
    }
    return edge ? edge->time_ns : frame->time_ns;
}
