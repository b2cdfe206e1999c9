/* When the next tick is due, and how far ahead of the console its buttons are read. */
#pragma once

#include "proto/links/mirror/message.h"

#define IRR_MIRROR_TICK_NS IRR_VIDEO_FRAME_NS

/* Set the first three fields in a zeroed one. Consoles stand for the machines of their seats. */
typedef struct {
    int count, own;
    int64_t due_ns;
    struct {
        int64_t tick, round_trip_ms;  /* as last heard */
        int64_t our_lead, their_lead; /* in IRR_MIRROR_LEAD_UNITS_A_TICK */
    } machines[IRRELAY_MAX_SEATS];
    uint32_t delay_frames;
} irr_mirror_pace_t;

void irr_mirror_pace_hear(irr_mirror_pace_t *pace, int console,
                          const irr_mirror_progress_t *progress);
/* Fills in our leads. */
void irr_mirror_pace_tell(const irr_mirror_pace_t *pace, irr_mirror_progress_t *progress);
/* We are about to run this tick for the first time. Sets the delay, and when the next is due. */
void irr_mirror_pace_begin_tick(irr_mirror_pace_t *pace, int64_t tick, int64_t round_trip_ms,
                                int64_t now_ns);
/* To the furthest partner and back. */
int64_t irr_mirror_pace_round_trip_ns(const irr_mirror_pace_t *pace);
