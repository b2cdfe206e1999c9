/* Polls a Battle Chip Gate as the games do: Normal32 first, then the start signal, then three
 * transfers in every frame. It believes only whole loops, and records each chip that is put in. */
#include "tests/roms/gba/gba.h"

/* Halfwords of the save. Each chip takes two: its id, and the whole loops that carried it. */
enum {
    SAVE_GATE,
    SAVE_CHIPS,
    SAVE_BROKEN_LOOPS,
    SAVE_MISSING_GAPS, /* one chip followed another without an empty slot */
    SAVE_NORMAL32,     /* both halves of the reply, or-ed */
    SAVE_FIRST_CHIP = 8,
    MAX_CHIPS = (SRAM_BYTES / 2 - SAVE_FIRST_CHIP) / 2,
};

#define START_WORD 0xA3D0
#define TRANSFERS_PER_FRAME 3
#define STAGES 9

static uint16_t transfer(uint16_t word)
{
    static unsigned left_in_frame;
    if (left_in_frame == 0) {
        sleep_until(IRQ_VBLANK);
        left_in_frame = TRANSFERS_PER_FRAME;
    }
    left_in_frame--;
    SIOMLT_SEND = word;
    SIOCNT = SIO_MULTI16 | SIO_115200 | SIO_IRQ | SIO_BUSY;
    sleep_until(IRQ_SERIAL);
    return SIOMULTI(1);
}

static uint16_t normal32(void)
{
    SIOMULTI(0) = 0x5678;
    SIOMULTI(1) = 0x1234;
    SIOCNT = SIO_NORMAL32 | SIO_INTERNAL_CLOCK;
    SIOCNT |= SIO_BUSY;
    while (SIOCNT & SIO_BUSY) {
    }
    return SIOMULTI(0) | SIOMULTI(1);
}

/* Returns the gate's id. */
static uint16_t start_gate(void)
{
    uint16_t id;
    while ((id = transfer(0)) == 0xFFFF) {
    }
    record(SAVE_NORMAL32, normal32());
    for (int i = 0; i < 3; i++) {
        transfer(START_WORD);
    }
    transfer(0x8FFF);
    return id;
}

static void note_slot(uint16_t chip)
{
    static uint16_t last, chips, loops, missing_gaps;
    if (chip && chip != last && chips < MAX_CHIPS) {
        record(SAVE_FIRST_CHIP + 2 * chips, chip);
        record(SAVE_CHIPS, ++chips);
        record(SAVE_MISSING_GAPS, missing_gaps += last != 0);
        loops = 0;
    }
    if (chip) {
        record(SAVE_FIRST_CHIP + 2 * chips - 1, ++loops);
    }
    BACKDROP = chip ? 0x03E0 : 0x2108;
    last = chip;
}

/* Returns when a loop is broken. */
static void poll(uint16_t id)
{
    for (uint16_t first_word = START_WORD;; first_word = 0) {
        uint16_t words[STAGES];
        for (int stage = 0; stage < STAGES; stage++) {
            words[stage] = transfer(stage == 0 ? first_word : 0);
        }
        if (words[0] != id || (words[1] & words[2]) != 0xFFFF || words[6] || words[7] ||
            (words[8] && words[8] != id)) {
            return;
        }
        note_slot(words[5]);
    }
}

int main(void)
{
    DISPCNT = 0;
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    RCNT = 0;
    for (unsigned i = 0; i < SAVE_FIRST_CHIP; i++) {
        record(i, 0);
    }
    for (uint16_t broken = 1;; broken++) {
        uint16_t id = start_gate();
        record(SAVE_GATE, id);
        poll(id);
        record(SAVE_BROKEN_LOOPS, broken);
    }
}
