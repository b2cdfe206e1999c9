/* Receives Zoids commands through an AGB-006, by timing its interrupts. */
#include "tests/roms/gba/gba.h"

enum {
    SAVE_COMMANDS,
    SAVE_DAMAGED,
    SAVE_FIRST_CODE = 8,
    MAX_COMMANDS = SRAM_BYTES / 2 - SAVE_FIRST_CODE,
};

static uint32_t flash_cycles;
static uint16_t code, bits, commands, damaged;
static bool receiving;

static void take_flash(uint32_t gap)
{
    if (!receiving) {
        receiving = true;
        code = bits = 0;
    } else if (gap > MICROSECONDS(244)) {
        code = (uint16_t)(code << 1 | (gap > MICROSECONDS(600)));
        bits++;
    }
}

static void end_command(void)
{
    receiving = false;
    if (bits == 12 && commands < MAX_COMMANDS) {
        record(SAVE_FIRST_CODE + commands, code);
        record(SAVE_COMMANDS, ++commands);
    } else if (bits > 0) { /* a lone flash is another console looking for its adapter */
        record(SAVE_DAMAGED, ++damaged);
    }
}

static void on_interrupt(void)
{
    uint16_t causes = IF;
    IF = causes;
    uint32_t now = clock_cycles();
    if (receiving && now - flash_cycles > MICROSECONDS(3900)) {
        end_command();
    }
    if (causes & IRQ_SERIAL) {
        take_flash(now - flash_cycles);
        flash_cycles = now;
    }
}

int main(void)
{
    record(SAVE_COMMANDS, 0);
    record(SAVE_DAMAGED, 0);
    start_clock();
    INTERRUPT_HANDLER = on_interrupt;
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    RCNT = ADAPTER_LISTEN;
    IE = IRQ_SERIAL | IRQ_VBLANK;
    IME = 1;
    for (;;) {
        halt();
    }
}
