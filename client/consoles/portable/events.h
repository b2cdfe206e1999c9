/* The schedule of what the hardware does by itself. The processor runs freely between two events.
 *
 * Times are in ticks since power-on. An event's handler is given the time at which it was due, as
 * the processor may be a few cycles further on.
 */
#pragma once

#include "client/consoles/gb_common/ticks.h"

typedef struct gb gb_t;

/* Events that are due together happen in this order. */
typedef enum {
    GB_EVENT_PPU,
    GB_EVENT_FRAME_WITHOUT_PICTURE,
    GB_EVENT_TIMER_OVERFLOW,
    GB_EVENT_TIMER_RELOAD,
    GB_EVENT_SOUND_STEP,
    GB_EVENT_SERIAL_BYTE,
    GB_EVENT_OAM_DMA,
    GB_EVENT_SPEED_SWITCHED,
    GB_EVENT_CLOCK_SECOND,
    GB_EVENT_COUNT,
} gb_event_t;

typedef struct {
    int64_t due[GB_EVENT_COUNT]; /* IRR_NEVER if not scheduled */
    int64_t earliest;            /* nothing is due before this */
} gb_events_t;

void gb_events_power_on(gb_t *gb);
/* Replaces the event's earlier time, if it had one. */
void gb_schedule(gb_t *gb, gb_event_t event, int64_t time);
void gb_cancel(gb_t *gb, gb_event_t event);
/* Handles every event that is due by now. */
void gb_events_catch_up(gb_t *gb);
