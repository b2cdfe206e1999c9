/* The insides of the rollback engine. docs/develop/rollback.md explains the method.
 *
 * Times are shared times, unless they are named wall times or come straight from the console. */
#pragma once

#include "irrelay.h"
#include "proto/links/rollback/message.h"
#include "proto/links/rollback/rewrites.h"

#define IRR_ROLLBACK_FRAMES 256
#define IRR_ROLLBACK_TIMED_MESSAGES 256
#define IRR_ROLLBACK_FRAME_NS IRR_GB_CYCLES(70224)

/* Loops `seat` over the bits of `mask`. */
#define IRR_EACH_SEAT(seat, mask)                                              \
    for (int seat##_rest = (int)(mask), seat;                                  \
         seat##_rest && ((seat) = __builtin_ctz((unsigned)seat##_rest), true); \
         seat##_rest &= seat##_rest - 1)

typedef enum {
    IRR_READ_SENSOR,
    IRR_READ_UNFADED,
    IRR_READ_RISE,
    IRR_READ_READY,
    IRR_READ_WORDS,
    IRR_READ_START,
} irr_read_kind_t;

/* A question that the console asked about the others' signals, and a hash of the answer it got. */
typedef struct {
    int64_t time_ns; /* the answer depends on nothing at or after this */
    int64_t from_ns, to_ns;
    uint64_t answer;
    irr_read_kind_t kind;
} irr_read_t;

/* The moment before a frame runs. */
typedef struct {
    void *state;
    int64_t time_ns;
    uint64_t changes, reads; /* where our signal and the log of reads ended */
    bool saw_light;
    uint64_t input;
} irr_checkpoint_t;

typedef struct {
    irr_timeline_t timeline;
    irr_seat_summary_t summary; /* its last message; for our own seat, the last that we sent */
    irr_rewrites_t rewrites;
    int64_t withheld_from_ns; /* our console does not see its signal from here on */

    int64_t present_from_ns; /* its signal counts from this time on; IRR_NEVER while it is dark */
    int64_t dropped_at_ns;   /* its own time when it went dark */
    uint64_t heard, timed;   /* the last of its messages, and of its acks, that we took note of */
    int64_t heard_wall_ns;
    bool traced_on;
} irr_seat_t;

struct irrelay_rollback {
    irrelay_rollback_config_t host;
    irrelay_rollback_status_t status;
    int error;
    int parent;
    uint32_t others;
    irr_seat_t seats[IRRELAY_MAX_SEATS];
    irr_seat_t *own;

    /* Frames before `committed` are final, `current` runs next, and none from `furthest` on has
     * ever been run. */
    irr_checkpoint_t checkpoints[IRR_ROLLBACK_FRAMES];
    uint64_t committed, current, furthest;
    void *spare_states[IRR_ROLLBACK_FRAMES];
    size_t spare_count;

    irr_queue_t reads;
    int64_t access_ns;    /* the console's latest access to its port in this frame */
    int64_t last_read_ns; /* in any frame */
    bool saw_light;       /* since our last change */
    int64_t furthest_ns, traced_ns;

    int64_t unchecked_ns;             /* messages have altered the signals from here on */
    uint64_t acks[IRRELAY_MAX_SEATS]; /* the messages that our reads have been checked against */
    bool owes_ack;
    irr_timeline_t sent; /* our signal as the others know it */
    int64_t agreed_ns;   /* it equals the real one before this time */
    int64_t sent_wall_ns[IRR_ROLLBACK_TIMED_MESSAGES];
    int64_t retry_wall_ns;

    int64_t stale_ns; /* the first change in `sent` that the real signal does not have, so far */
    irr_rewrites_t retractions;            /* of changes that we had sent */
    bool has_changed;                      /* our signal, since `withheld_from_ns` was worked out */
    int64_t first_withheld_ns;             /* reads after this had an answer withheld */
    int64_t may_withhold_from_ns;          /* answers from here on may be withheld; or IRR_NEVER */
    int64_t exchange_ns, exchange_wall_ns; /* the first of the present run of rollbacks */
    int64_t rollback_wall_ns;              /* and the last */

    bool started, paused, catching_up;
    int64_t wall_ns, pace_ns;
    int64_t progress_ns, progress_wall_ns; /* how far the others had come, and since when */

    irr_change_t incoming[IRR_ROLLBACK_MAX_CHANGES];
    uint8_t outgoing[IRR_ROLLBACK_MAX_MESSAGE_BYTES];
};

static inline irr_checkpoint_t *irr_rollback_checkpoint(irrelay_rollback_t *engine, uint64_t frame)
{
    return &engine->checkpoints[frame % IRR_ROLLBACK_FRAMES];
}

static inline int64_t irr_rollback_now(const irrelay_rollback_t *engine)
{
    return engine->checkpoints[engine->current % IRR_ROLLBACK_FRAMES].time_ns;
}

static inline uint32_t irr_rollback_present(const irrelay_rollback_t *engine)
{
    return engine->others & ~engine->status.dark;
}

static inline bool irr_rollback_on_cable(const irrelay_rollback_t *engine)
{
    return irr_timeline_before(&engine->own->timeline, IRR_NEVER).flags & IRR_CHANGE_READY;
}

/* ---- port.c: the console's reads and writes ---- */

/* The index of the first read that is not final and would now get another answer, or the end. */
uint64_t irr_rollback_first_wrong_read(irrelay_rollback_t *engine, int64_t after_ns);
/* Our signal is final before this time: that of the first read beyond the horizon, or now. */
int64_t irr_rollback_final(const irrelay_rollback_t *engine);
/* Gives the host the edges and transfers before the horizon. */
void irr_rollback_trace(irrelay_rollback_t *engine);

/* ---- messaging.c: sending and receiving ---- */

/* Compares our signal with what we have sent of it, and updates `stale_ns` and `agreed_ns`. Returns
 * the earliest time at which the others have to be corrected, or IRR_NEVER. */
int64_t irr_rollback_compare_with_sent(irrelay_rollback_t *engine);
/* Sends what is due, and returns the wall time at which more will be. */
int64_t irr_rollback_send(irrelay_rollback_t *engine, bool idle);
/* Notes who has been heard from, and times their acknowledgements. */
void irr_rollback_note_arrivals(irrelay_rollback_t *engine);

/* ---- withhold.c: answers to light that we have retracted ---- */

/* A wrong read at `time_ns` is making us rewind. Decides whether to withhold answers. */
void irr_rollback_check_progress(irrelay_rollback_t *engine, int64_t time_ns);
/* Works out each seat's `withheld_from_ns`. */
void irr_rollback_update_withheld(irrelay_rollback_t *engine);
/* The part of a seat's signal that a read at `time_ns` may see. */
irr_timeline_t irr_rollback_visible(irrelay_rollback_t *engine, int seat, int64_t time_ns);

/* ---- horizon.c: how far the others can be relied on ---- */

/* No other seat will alter its signal before the time returned, unless we make it. `*holders` are
 * the seats that keep this time from being later. */
int64_t irr_rollback_stable_until(const irrelay_rollback_t *engine, int64_t unsent_ns,
                                  uint32_t *holders);
/* How far we may skip ahead without anyone's noticing; now if not at all. */
int64_t irr_rollback_skip_target(const irrelay_rollback_t *engine);

/* irrelay_rollback_sense() for a sensor that never fades. */
bool irr_rollback_sense_unfaded(irrelay_rollback_t *rollback, int64_t time_ns);
