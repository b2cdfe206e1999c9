/* Bytes as light: a start pulse, then eight cells, lowest bit first, in which a pulse is a 0. */
#pragma once

#include "proto/signal/train.h"

#define IRR_TCG_CELL_NS IRR_GB_CYCLES(440)
#define IRR_TCG_PULSE_NS IRR_GB_CYCLES(108)
/* From one byte's start to the next, within a message and when the other side answers. */
#define IRR_TCG_BYTE_NS IRR_GB_CYCLES(4576)
#define IRR_TCG_TURN_NS IRR_GB_CYCLES(4656)
/* A console gives up on a byte that has not begun this long after the one before. */
#define IRR_TCG_BYTE_LIMIT_NS IRR_GB_CYCLES(13184)
#define IRR_TCG_BYTE_CELLS 9
#define IRR_TCG_MAX_BYTE_EDGES (2 * IRR_TCG_BYTE_CELLS)

#define IRR_TCG_SYNC 0xAA
#define IRR_TCG_ANSWER 0x33

/* Each moves the train on by IRR_TCG_BYTE_NS a byte. A block is the bytes and their checksum. */
void irr_tcg_encode_byte(irr_train_t *train, uint8_t byte);
void irr_tcg_encode_block(irr_train_t *train, const uint8_t *data, size_t size);

/* The byte that brings the sum of these to 0. */
uint8_t irr_tcg_checksum(const uint8_t *data, size_t size);

/* Reads bytes from rising edges. Set `cell_ns`, and zero the rest. */
typedef struct {
    int64_t cell_ns;
    int64_t start_ns, last_ns; /* the byte's first pulse and its latest */
    unsigned last_cell;
    bool open;
    uint8_t value;
} irr_tcg_reader_t;

/* When the open byte is over, or IRR_NEVER. Close it by then, before giving a later edge. */
static inline int64_t irr_tcg_reader_end_ns(const irr_tcg_reader_t *reader)
{
    int64_t half_cells = 2 * (IRR_TCG_BYTE_CELLS - (int64_t)reader->last_cell) - 1;
    return reader->open ? reader->last_ns + half_cells * reader->cell_ns / 2 : IRR_NEVER;
}

/* Each pulse is placed from the one before, so that a wrong clock does not add up. */
static inline void irr_tcg_reader_rise(irr_tcg_reader_t *reader, int64_t time_ns)
{
    if (!reader->open) {
        *reader = (irr_tcg_reader_t){reader->cell_ns, time_ns, time_ns, 0, true, 0xFF};
        return;
    }
    uint32_t cell_ns = (uint32_t)reader->cell_ns;
    uint32_t cells = ((uint32_t)(time_ns - reader->last_ns) + cell_ns / 2) / cell_ns;
    if (cells > 0) {
        reader->last_ns = time_ns;
        reader->last_cell += cells;
        reader->value &= (uint8_t) ~(1U << (reader->last_cell - 1));
    }
}
