/* Marks and spaces as light, with or without a carrier. */
#pragma once

#include "proto/signal/train.h"

/* Darkness this long ends a burst. Remote controls pause for up to 8 ms inside a command. */
#define IRR_RAW_GAP_NS (10 * IRR_MS)

typedef struct {
    int32_t hz;           /* 0 for steady light */
    int32_t duty_percent; /* 0 for a third */
} irr_carrier_t;

/* Appends one mark: steady light, or as many whole flashes as come nearest to its length. */
void irr_raw_encode_mark(irr_train_t *train, int64_t mark_ns, irr_carrier_t carrier);
/* Appends a burst. The durations alternate, starting with a mark. */
void irr_raw_encode(irr_train_t *train, const int64_t *durations_ns, size_t count,
                    irr_carrier_t carrier);
