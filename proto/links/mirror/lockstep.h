/* Two to four consoles, face to face on one machine.
 *
 * A console that reads its port first runs the others up to that moment, from inside the read. That
 * needs no threads or coroutines, so it also works in WebAssembly, and between two calls from
 * outside no console is in the middle of an instruction. What happens depends only on the consoles,
 * their input and the times at which those calls end.
 *
 * Times are shared ones unless they say otherwise.
 */
#pragma once

#include "proto/console/runner.h"
#include "proto/links/timeline.h"

/* What a console does reaches the others this much later. One that is run up to a reader's time
 * overshoots by part of an instruction, and must not need to know what the reader does next. */
#define IRR_LOCKSTEP_LATENCY_NS (3 * IRR_US)
/* Each console is switched on this long after the one before it. Two that ran in perfect step would
 * always call and listen at the same moments. */
#define IRR_LOCKSTEP_STAGGER_NS (3700 * IRR_US)
/* Before anything that has happened. */
#define IRR_LONG_AGO_NS (-IRR_MAX_TIME_NS)

typedef struct {
    int64_t time_ns;
    irrelay_serial_offer_t offer;
    int64_t wait_number; /* counts the console's waits for a word */
} irr_serial_change_t;

typedef struct {
    irrelay_transfer_t transfer;
    uint8_t positions[IRRELAY_MAX_SEATS]; /* by console */
} irr_chained_transfer_t;

/* The part of a console's wiring that a rewind takes back. */
typedef struct {
    int64_t reached_ns; /* it does nothing more before this */
    /* It has not been shown the transfers from this time on, because it had overtaken the parent.
     * Otherwise IRR_NEVER. */
    int64_t unshown_from_ns;
    int64_t word_ns, word_wait_number; /* the partner's clock sent `word` then, to end that wait */
    uint32_t word;
} irr_lockstep_inlet_t;

typedef struct irr_lockstep irr_lockstep_t;

typedef struct {
    irr_lockstep_t *lockstep;
    irr_runner_t *runner;
    int index;
    int64_t offset_ns; /* shared time less the console's */
    bool is_running;   /* it is further up the stack, in a read */
    irr_timeline_t changes;
    irr_queue_t serial_changes;
    irr_lockstep_inlet_t inlet;
} irr_lockstep_console_t;

/* When something last passed between two consoles. */
typedef struct {
    int64_t light_ns, cable_ns;
} irr_lockstep_activity_t;

typedef struct {
    void *user;
    /* The input for the video frame that follows `frames` finished ones. */
    uint64_t (*input)(void *user, int console, uint64_t frames);
    /* The console stands at the end of a video frame. Others may be in the middle of a read. */
    void (*frame_ended)(void *user, int console);
} irr_lockstep_owner_t;

struct irr_lockstep {
    irr_lockstep_owner_t owner;
    int count;
    irr_lockstep_console_t consoles[IRRELAY_MAX_SEATS]; /* the first is a cable's parent */
    irr_queue_t transfers;                              /* of irr_chained_transfer_t */
    irr_queue_t serial_words;                           /* of irrelay_frame_t, for watchers */
    irr_lockstep_activity_t activity;
    bool is_out_of_memory;
};

/* All that a rewind needs beside the consoles' own states. */
typedef struct {
    struct {
        uint64_t changes, serial_changes;
        irr_lockstep_inlet_t inlet;
        bool has_input;
    } consoles[IRRELAY_MAX_SEATS];
    uint64_t transfers, serial_words;
    irr_lockstep_activity_t activity;
} irr_lockstep_mark_t;

/* Wires the ports of consoles that have just been switched on. The struct must not move. */
void irr_lockstep_init(irr_lockstep_t *lockstep, irr_runner_t *const *runners, int count,
                       irr_lockstep_owner_t owner);
/* The consoles can still be run, but nothing passes between them any more. */
void irr_lockstep_unplug(irr_lockstep_t *lockstep);
/* Also unplugs them. */
void irr_lockstep_free(irr_lockstep_t *lockstep);

/* Runs each console that is not running already, until it has reached `until_ns`. */
void irr_lockstep_run(irr_lockstep_t *lockstep, int64_t until_ns);
void irr_lockstep_run_one(irr_lockstep_console_t *console, int64_t until_ns);
/* How many inputs the console has taken. */
uint64_t irr_lockstep_inputs_taken(const irr_lockstep_t *lockstep, int console);

irr_lockstep_mark_t irr_lockstep_mark(const irr_lockstep_t *lockstep);
void irr_lockstep_rewind(irr_lockstep_t *lockstep, const irr_lockstep_mark_t *mark);
/* Nothing will be rewound to before `time_ns`. */
void irr_lockstep_forget(irr_lockstep_t *lockstep, int64_t time_ns);

/* wiring.c */
irr_wiring_t irr_lockstep_wiring(irr_lockstep_console_t *console);
