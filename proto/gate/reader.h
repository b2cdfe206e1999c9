/* Reduces the words of somebody else's gate to whole loops, and those to changes of its slot. */
#pragma once

#include "proto/gate/loop.h"

/* A running loop is joined once two whole loops have been seen. */
#define IRR_GATE_JOIN_WORDS (2 * IRR_GATE_STAGES)

typedef enum {
    IRR_GATE_SAW_NOTHING = 0,
    IRR_GATE_SAW_START = 1 << 0,  /* the loop began, or was joined; `kind` is known */
    IRR_GATE_SAW_CHANGE = 1 << 1, /* a whole loop ended, and `chip` has changed */
    IRR_GATE_SAW_DAMAGE = 1 << 2, /* `stage` had the wrong word; the loop is sought again */
} irr_gate_sight_t;

/* Starts as all zeros. */
typedef struct {
    uint16_t kind, chip;
    uint8_t stage;                     /* of the latest transfer */
    uint8_t next;                      /* IRR_GATE_STAGE_STAND_BY unless a loop is being followed */
    int64_t loop_ns;                   /* when the latest loop began */
    uint16_t offered;                  /* at its chip stage */
    bool ends_with_id, ends_with_zero; /* how this gate's loops have ended so far */
    uint8_t remembered;
    uint16_t words[IRR_GATE_JOIN_WORDS];
    int64_t times_ns[IRR_GATE_JOIN_WORDS];
} irr_gate_reader_t;

/* Takes a frame for the gate at `position`. Returns irr_gate_sight_t bits. */
unsigned irr_gate_reader_take(irr_gate_reader_t *reader, const irrelay_frame_t *frame,
                              int position);
