#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    OAM_DELAY_CYCLES = 2,
    BLOCK_BYTES = 16,
    BLOCK_TICKS = 8 * GB_NORMAL_CYCLE_TICKS
};
enum {
    HDMA5_LENGTH = 0x7F,
    HDMA5_IN_HBLANKS = 0x80,
    HDMA5_IDLE = 0x80
};

void gb_dma_power_on(gb_t *gb)
{
    gb->state.dma.oam_source = gb_is_color(gb) ? 0x00 : 0xFF;
    gb->state.dma.more_blocks = HDMA5_LENGTH;
}

/* ---- To OAM ---- */

/* The hardware copies a byte in each cycle. Nothing else can reach OAM meanwhile, so they are all
 * copied at the start. */
void gb_oam_dma_begin(gb_t *gb, int64_t time)
{
    gb_dma_t *dma = &gb->state.dma;
    for (int i = 0; i < GB_OAM_BYTES; i++) {
        gb->state.ppu.oam[i] = gb_bus_read_for_dma(gb, (uint16_t)(dma->oam_source << 8 | i));
    }
    dma->oam_busy_until = time + gb_cycle_ticks(gb, GB_OAM_BYTES);
}

bool gb_oam_dma_is_busy(const gb_t *gb, int64_t time)
{
    return time < gb->state.dma.oam_busy_until;
}

/* ---- To video RAM ---- */

void gb_vram_dma_set_hblank(gb_t *gb, bool hblank)
{
    gb_dma_t *dma = &gb->state.dma;
    if (dma->in_hblanks) {
        dma->block_due = hblank;
        gb_alert_cpu(gb);
    }
}

void gb_vram_dma_copy_block(gb_t *gb)
{
    gb_dma_t *dma = &gb->state.dma;
    gb_ppu_t *ppu = &gb->state.ppu;
    for (int i = 0; i < BLOCK_BYTES; i++) {
        ppu->video_ram[ppu->bank][dma->destination++ % GB_VIDEO_RAM_BANK_BYTES] =
            gb_bus_read_for_dma(gb, dma->source++);
    }
    gb->state.now += BLOCK_TICKS;

    bool finished = dma->more_blocks == 0 || dma->destination == 0;
    dma->more_blocks = (dma->more_blocks - 1) & HDMA5_LENGTH;
    dma->block_due = !finished && !dma->in_hblanks;
    dma->in_hblanks &= !finished;
}

/* Asking for everything at once during a transfer in H-blanks only ends that transfer. */
static void start_or_end_transfer(gb_t *gb, uint8_t value)
{
    gb_dma_t *dma = &gb->state.dma;
    bool in_hblanks = value & HDMA5_IN_HBLANKS;
    dma->block_due = in_hblanks ? gb_ppu_is_in_hblank(gb) : !dma->in_hblanks;
    dma->in_hblanks = in_hblanks;
    dma->more_blocks = value & HDMA5_LENGTH;
    gb_alert_cpu(gb);
}

/* ---- Registers ---- */

uint8_t gb_dma_read(const gb_t *gb, uint16_t address)
{
    const gb_dma_t *dma = &gb->state.dma;
    switch (address) {
    case GB_DMA:
        return dma->oam_source;
    case GB_HDMA5:
        return dma->more_blocks | (dma->in_hblanks ? 0 : HDMA5_IDLE);
    default:
        return GB_OPEN_BUS;
    }
}

void gb_dma_write(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_dma_t *dma = &gb->state.dma;
    uint16_t *pointer = address <= GB_HDMA2 ? &dma->source : &dma->destination;
    switch (address) {
    case GB_DMA:
        dma->oam_source = value;
        gb_schedule(gb, GB_EVENT_OAM_DMA, gb->state.now + gb_cycle_ticks(gb, OAM_DELAY_CYCLES));
        break;
    case GB_HDMA1:
    case GB_HDMA3:
        *pointer = (uint16_t)(value << 8 | (*pointer & 0x00FF));
        break;
    case GB_HDMA2:
    case GB_HDMA4:
        *pointer = (*pointer & 0xFF00) | (value & -BLOCK_BYTES);
        break;
    default:
        start_or_end_transfer(gb, value);
    }
}
