/* The reflex machine in software: runs the steps of step.h against a console's light. */
#pragma once

#include "proto/stand_in/step.h"

typedef struct {
    void (*led)(void *user, int64_t time_ns, bool on);
    /* May put further steps. */
    void (*report)(void *user, const irr_step_report_t *report);
    void *user;
} irr_reflex_sink_t;

/* The bytes that IRR_STEP_COUNT_BYTES has seen. */
typedef struct {
    int64_t cell_ns; /* 0 while it is not counting */
    int64_t start_ns;
    bool open; /* `last` is still arriving */
    uint8_t last, sum;
    unsigned count;
} irr_byte_counter_t;

typedef struct {
    irr_reflex_sink_t sink;
    irr_steps_t queue;
    int64_t now_ns;
    irr_step_t step; /* the one that is running, if `busy` */
    int64_t due_ns;  /* when it next acts or runs out */
    unsigned phase;  /* how far it has got */
    bool busy, halted, lit, sees_light;
    uint8_t generation;

    irr_step_t pattern[IRR_MAX_PATTERN_INTERVALS];
    size_t pattern_size;
    int64_t rises_ns[IRR_MAX_PATTERN_INTERVALS + 1]; /* the latest first */
    irr_byte_counter_t bytes;
} irr_reflex_t;

void irr_reflex_init(irr_reflex_t *reflex, irr_reflex_sink_t sink);
/* Takes a step at the time of the last call below. Returns false if the queue is full. */
bool irr_reflex_put(irr_reflex_t *reflex, irr_step_t step);
/* Does all that is due up to and including `time_ns`. */
void irr_reflex_advance(irr_reflex_t *reflex, int64_t time_ns);
/* The console's LED changed. Advance to the same time afterwards, for the reaction. */
void irr_reflex_light(irr_reflex_t *reflex, int64_t time_ns, bool on);
/* When it next acts unless light comes first, or IRR_NEVER. */
int64_t irr_reflex_next_ns(const irr_reflex_t *reflex);
