/* A Battle Chip Gate as its GBA sees it: stand-by, the start signal and the nine-stage loop. */
#pragma once

#include "proto/base/absent_word.h"
#include "proto/gate/message.h"

#define IRR_GATE_GO_WORD 0x8FFF /* the parent's word that ends stand-by */

typedef enum {
    IRR_GATE_STAGE_STAND_BY,
    IRR_GATE_STAGE_ID,
    IRR_GATE_STAGE_FILL_1,
    IRR_GATE_STAGE_FILL_2,
    IRR_GATE_STAGE_RISING,
    IRR_GATE_STAGE_FALLING,
    IRR_GATE_STAGE_CHIP,
    IRR_GATE_STAGE_ZERO_1,
    IRR_GATE_STAGE_ZERO_2,
    IRR_GATE_STAGE_LAST,
} irr_gate_stage_t;

#define IRR_GATE_STAGES IRR_GATE_STAGE_LAST

/* Plain data, so a snapshot is a copy. `kind` and `chip` may be changed between transfers. */
typedef struct {
    uint16_t kind, chip;
    uint16_t rising, falling;
    uint8_t stage;    /* of the next transfer */
    uint8_t answered; /* the stage of the last one */
} irr_gate_loop_t;

/* A gate just powered up, with an empty slot. */
irr_gate_loop_t irr_gate_loop(uint16_t kind);
/* One Multi16 transfer: returns the gate's word. It is the same at positions 1 and 3. */
uint16_t irr_gate_loop_transfer(irr_gate_loop_t *loop, uint16_t parent_word);
/* One Normal32 transfer: returns the gate's reply, and goes back to stand-by. */
uint32_t irr_gate_loop_normal32(irr_gate_loop_t *loop);

/* The stage in which a gate that expected `stage` answers this word, and the stage after it. */
irr_gate_stage_t irr_gate_stage_now(irr_gate_stage_t stage, uint16_t parent_word);
irr_gate_stage_t irr_gate_stage_next(irr_gate_stage_t stage, uint16_t parent_word);
