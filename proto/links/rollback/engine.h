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
    irr_signal_t signal;
    irr_standing_t standing; /* its last message; for our own seat, the last that we sent */
    irr_rewrites_t rewrites;
    int64_t cut_ns; /* its signal is in doubt from here on */

    int64_t heeded_from_ns; /* we listen to it from this time on; IRR_NEVER while it is dark */
    int64_t dropped_at_ns;  /* where it stood when it went dark */
    uint64_t heard, timed;  /* the last of its messages, and of its acks, that we took note of */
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
    irr_signal_t sent; /* our signal as the others know it */
    int64_t agreed_ns; /* it equals the real one before this time */
    int64_t sent_wall_ns[IRR_ROLLBACK_TIMED_MESSAGES];
    int64_t retry_wall_ns;

    int64_t stale_ns; /* the first change in `sent` that the real signal does not have, so far */
    irr_rewrites_t retractions;            /* of changes that we had sent */
    bool has_changed;                      /* our signal, since the cuts were reviewed */
    int64_t doubted_ns;                    /* reads after this saw a signal that was cut off */
    int64_t wary_from_ns;                  /* answers from here on may be doubted; or IRR_NEVER */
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

static inline uint32_t irr_rollback_heeded(const irrelay_rollback_t *engine)
{
    return engine->others & ~engine->status.dark;
}

static inline bool irr_rollback_on_cable(const irrelay_rollback_t *engine)
{
    return irr_signal_before(&engine->own->signal, IRR_NEVER).flags & IRR_CHANGE_READY;
}

/* ---- port.c: the console's reads and writes ---- */

/* The index of the first read that is not final and would now get another answer, or the end. */
uint64_t irr_rollback_first_wrong_read(irrelay_rollback_t *engine, int64_t after_ns);
/* Our signal is final before this time: that of the first read beyond the horizon, or now. */
int64_t irr_rollback_final(const irrelay_rollback_t *engine);
/* Gives the host the edges and transfers before the horizon. */
void irr_rollback_trace(irrelay_rollback_t *engine);

/* ---- talk.c: messages ---- */

/* The earliest time at which the others have a wrong idea of our signal, or IRR_NEVER. Also sets
 * `stale_ns`. */
int64_t irr_rollback_unsent(irrelay_rollback_t *engine);
/* Sends what is due, and returns the wall time at which more will be. */
int64_t irr_rollback_send(irrelay_rollback_t *engine, bool idle);
/* Notes who has been heard from, and times their acknowledgements. */
void irr_rollback_listen(irrelay_rollback_t *engine);

/* ---- doubt.c: answers to what we have taken back ---- */

/* A wrong read at `time_ns` is taking us back: decides whether to be wary. */
void irr_rollback_weigh_progress(irrelay_rollback_t *engine, int64_t time_ns);
/* Works out each seat's `cut_ns`. */
void irr_rollback_review_doubts(irrelay_rollback_t *engine);
/* The part of a seat's signal that a read at `time_ns` may see. */
irr_signal_t irr_rollback_trusted(irrelay_rollback_t *engine, int seat, int64_t time_ns);

/* ---- horizon.c: how far the others can be relied on ---- */

/* No other seat will alter its signal before the time returned, unless we make it. `*holders` are
 * the seats because of which that is no later. */
int64_t irr_rollback_settled(const irrelay_rollback_t *engine, int64_t unsent_ns,
                             uint32_t *holders);
/* How far we may skip ahead without anyone's noticing; now if not at all. */
int64_t irr_rollback_skip_target(const irrelay_rollback_t *engine);
