/* Two everyday sources of light that games take as input: a television remote, and a lamp. */
#pragma once

#include "proto/protocols/raw/coding.h"

/* A remote in the NEC code, which most use: a lead, then an address and a command, each followed by
 * its complement and lowest bit first. The space after a mark is its bit. */
#define IRR_NEC_LEAD_NS (9000 * IRR_US)
#define IRR_NEC_LEAD_SPACE_NS (4500 * IRR_US)
#define IRR_NEC_MARK_NS (562 * IRR_US)
#define IRR_NEC_ONE_SPACE_NS (1687 * IRR_US) /* a 0's is as long as a mark */
#define IRR_NEC_BITS 32
#define IRR_NEC_MAX_EDGES 2560

/* One press on a carrier of 38 kHz. Leaves the train's time where the next may begin. */
void irr_raw_encode_nec(irr_train_t *train, uint8_t address, uint8_t command);

/* A lamp on the mains flickers at twice their frequency. */
#define IRR_LAMP_FLICKER_HZ 100
#define IRR_LAMP_MAX_FLICKER_HZ 1000
#define IRR_LAMP_NS (500 * IRR_MS)
#define IRR_LAMP_MAX_EDGES (2 * (IRR_LAMP_NS * IRR_LAMP_MAX_FLICKER_HZ / IRR_SECOND + 1))

/* A lamp for IRR_LAMP_NS, steady if `flicker_hz` is 0. The stream link passes light on only once it
 * has ended, so a short darkness follows. */
void irr_raw_encode_lamp(irr_train_t *train, int flicker_hz);
