/* The two DMA units. One fills OAM while the processor runs on. The other, in a Game Boy Color,
 * copies blocks to video RAM while the processor waits: all at once, or one in each H-blank. */
#pragma once

#include "client/consoles/portable/events.h"

typedef struct {
    int64_t oam_busy_until;
    uint8_t oam_source; /* the high byte of the address */

    bool in_hblanks;     /* a transfer of one block in each H-blank is under way */
    bool block_due;      /* the processor must wait for a block before it goes on */
    uint8_t more_blocks; /* after the next one */
    uint16_t source, destination;
} gb_dma_t;

void gb_dma_power_on(gb_t *gb);

void gb_oam_dma_begin(gb_t *gb, int64_t time);
bool gb_oam_dma_is_busy(const gb_t *gb, int64_t time);

/* The picture unit says when H-blank begins and ends. */
void gb_vram_dma_set_hblank(gb_t *gb, bool hblank);
void gb_vram_dma_copy_block(gb_t *gb);

uint8_t gb_dma_read(const gb_t *gb, uint16_t address);
void gb_dma_write(gb_t *gb, uint16_t address, uint8_t value);
