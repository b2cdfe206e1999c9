/* A stand-in's light, as a queue of small steps.
 *
 * A stand-in may be milliseconds away from its console, across USB, and some answers are due
 * sooner than that. So it never switches the LED itself. It queues steps, and a reflex machine
 * beside the console runs them: reflex.h for an emulator, the firmware for a dongle.
 *
 * The machine keeps a cursor, the time at which the next step begins. A timed step moves it on by
 * an exact amount, and a wait sets it to the moment of the edge that ended the wait. A step that
 * finds the queue empty begins when it arrives. A wait that runs out fails: the LED goes dark, the
 * machine reports it, and it drops every step until the next CLEAR.
 */
#pragma once

#include "proto/base/base.h"

#define IRR_MAX_STEPS 8192
#define IRR_MAX_PATTERN_INTERVALS 10
#define IRR_NO_LIMIT 0

typedef enum {
    /* Acts on arrival, ahead of the queue: drops all steps and the pattern, stops counting bytes
     * and darkens the LED. Later reports carry `value` as their generation. */
    IRR_STEP_CLEAR,
    /* Reports that the machine got here, with `value` as the tag. */
    IRR_STEP_REPORT,

    IRR_STEP_PULSE, /* light for `short_ns`; the next step begins `ns` after it rose */
    IRR_STEP_ON,    /* light, and go on after `ns` */
    IRR_STEP_OFF,   /* darken, and go on after `ns`: a gap */
    IRR_STEP_AT,    /* go on at the time `ns`, or at once if that has passed */

    /* In a wait, `ns` is the limit or IRR_NO_LIMIT. */
    IRR_STEP_WAIT_LIGHT,  /* over at once if there is light already */
    IRR_STEP_WAIT_DARK,   /* over at once if it is dark already */
    IRR_STEP_WAIT_PULSES, /* until `count` more pulses have ended; the limit is for each */
    /* Adds an interval between rising edges to the pattern, oldest first: at least `short_ns`, and
     * at most `ns` or IRR_NO_LIMIT. */
    IRR_STEP_INTERVAL,
    /* Until a rising edge makes the latest intervals fit the pattern, which is then forgotten.
     * Edges from before the wait count as history. */
    IRR_STEP_WAIT_PATTERN,

    /* From here on, counts and adds up bytes in the background. A byte is a pulse and then eight
     * cells of `short_ns`, lowest bit first, in which a pulse is a 0. It ends after 8.5 cells. */
    IRR_STEP_COUNT_BYTES,
    /* Waits until `count` bytes have been counted, which may be so already; the limit is for each
     * byte. Fails unless they are exactly that many and add up to `value`. Otherwise sends the last
     * one back in pulses of `short_ns`, no sooner than 10.5 cells after it began, and goes on
     * when its nine cells are over. */
    IRR_STEP_ECHO_SUM,

    /* These two are for the round machine of rounds.h, which a CLEAR takes off the cable. PLUG puts
     * it on afresh, with `count` as the start word. If `value` is 1 it is the parent: it begins a
     * round every `ns`, with `short_ns` from one transfer's start to the next. */
    IRR_STEP_PLUG,
    IRR_STEP_ORDER, /* the irr_order_t `value`, with the word `count` */
} irr_step_kind_t;

typedef struct {
    uint8_t kind; /* an irr_step_kind_t */
    uint8_t value;
    uint16_t count;
    int32_t short_ns;
    int64_t ns;
} irr_step_t;

/* A transfer in which the round machine took part. */
typedef struct {
    uint16_t parent_word, child_word;
    uint8_t place; /* as in rounds.h */
} irr_round_transfer_t;

/* What a reflex machine tells its host, in order of time with the edges that it sees. */
typedef struct {
    int64_t time_ns;
    uint8_t generation; /* of the last CLEAR; 0 before the first */
    uint8_t tag;        /* of the REPORT step; 0 in a failure */
    bool failed;        /* a wait ran out, a sum was wrong, or a dongle could not keep up */
    bool is_transfer;   /* it tells of `transfer`, and not of a step */
    irr_round_transfer_t transfer;
} irr_step_report_t;

/* A queue of steps. All zeros is empty. */
typedef struct {
    irr_step_t steps[IRR_MAX_STEPS];
    size_t first, count;
} irr_steps_t;

/* Returns false if the queue is full. */
static inline bool irr_steps_push(irr_steps_t *queue, irr_step_t step)
{
    if (queue->count == IRR_MAX_STEPS) {
        return false;
    }
    queue->steps[(queue->first + queue->count++) % IRR_MAX_STEPS] = step;
    return true;
}

/* The oldest step, or NULL. */
static inline const irr_step_t *irr_steps_peek(const irr_steps_t *queue)
{
    return queue->count ? &queue->steps[queue->first] : NULL;
}

static inline void irr_steps_pop(irr_steps_t *queue)
{
    queue->first = (queue->first + 1) % IRR_MAX_STEPS;
    queue->count--;
}
