/* A seat's signal: what its LED and its end of the cable did, on the shared timeline. */
#pragma once

#include "proto/base/queue.h"
#include "proto/signal/sensor.h"

/* Light reaches a sensor that interrupts this much later. Such a sensor asks about the scanline to
 * come, and two consoles that both waited for each other's future would never get there. */
#define IRR_RISE_DELAY_NS (IRRELAY_MAX_LOOK_AHEAD_NS + 1)

/* Beyond this the oldest changes are forgotten: only a console that has long stood still falls so
 * far behind, and it misses them as a real one would. */
#define IRR_TIMELINE_MAX_CHANGES (1 << 20)

enum {
    IRR_CHANGE_LED = 1 << 0,
    IRR_CHANGE_READY = 1 << 1,
    IRR_CHANGE_START = 1 << 2, /* the parent starts a transfer of `word` at this moment */
    IRR_CHANGE_BAUD_SHIFT = 3,
    IRR_CHANGE_BAUD = 3 << IRR_CHANGE_BAUD_SHIFT,
};

/* Everything that a seat presents from `time_ns` on. */
typedef struct {
    int64_t time_ns;
    uint64_t gate;
    uint16_t word;
    uint8_t flags;
    bool is_answer; /* the seat has seen light since its last change; only a hint */
} irr_change_t;

/* Changes, each later than the one before. Until the first, everything is off. */
typedef irr_queue_t irr_timeline_t;
#define IRR_EMPTY_TIMELINE ((irr_timeline_t){sizeof(irr_change_t)})

static inline const irr_change_t *irr_timeline_at(const irr_timeline_t *timeline, uint64_t index)
{
    return irr_queue_at(timeline, index);
}

static inline bool irr_same_level(const irr_change_t *a, const irr_change_t *b)
{
    return a->flags == b->flags && a->word == b->word && a->gate == b->gate;
}

/* Returns false if memory ran out. */
bool irr_timeline_add(irr_timeline_t *timeline, const irr_change_t *change);
/* Forgets all that has no bearing on `time_ns` and later. */
void irr_timeline_forget(irr_timeline_t *timeline, int64_t time_ns);

/* The last change strictly before `time_ns`. So two seats that change at the same time
 * do not see each other at that time. */
irr_change_t irr_timeline_before(const irr_timeline_t *timeline, int64_t time_ns);
/* The time of the first change at or after `time_ns`, or IRR_NEVER. */
int64_t irr_timeline_next_ns(const irr_timeline_t *timeline, int64_t time_ns);
bool irr_timeline_lit(const irr_timeline_t *timeline, const irr_sensor_t *sensor, int64_t time_ns);
/* These look at or after `from_ns` and before `to_ns`, and give IRR_NEVER or NULL for none. */
int64_t irr_timeline_next_rise(const irr_timeline_t *timeline, int64_t from_ns, int64_t to_ns);
const irr_change_t *irr_timeline_next_start(const irr_timeline_t *timeline, int64_t from_ns,
                                            int64_t to_ns);

/* Fills in the units, words and gates of a transfer from what its consoles present, the parent
 * first. `positions` gets each console's place in the chain. */
void irr_chain_consoles(const irr_change_t *levels, int count, irrelay_transfer_t *transfer,
                        uint8_t *positions);
