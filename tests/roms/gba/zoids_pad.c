/* Looks for an AGB-006 as Cyber Drive Zoids does, then repeats a command while its key is held.
 * With SELECT held too, the command is for toy 2. */
#include "tests/roms/gba/gba.h"

enum {
    SAVE_DETECTED,
    SAVE_ECHO_ASLEEP, /* an echo came although the adapter was shut down */
    SAVE_COMMANDS,
};

#define BURST_FLASHES 30
#define PAUSE_FRAMES 7

static const struct {
    uint16_t key, codes[2];
} commands[] = {
    {PAD_A, {0x80A, 0xA0B}},    {PAD_B, {0x809, 0xA08}},     {PAD_UP, {0x8A0, 0xAA1}},
    {PAD_DOWN, {0x881, 0xA80}}, {PAD_START, {0x932, 0xB33}},
};

static bool echoes(uint16_t dark, uint16_t light)
{
    IF = IRQ_SERIAL;
    RCNT = dark;
    RCNT = light;
    bool echoed = IF & IRQ_SERIAL;
    RCNT = ADAPTER_DARK;
    return echoed;
}

static void send(unsigned code)
{
    /* The game also sets the SI bit, which means nothing for an input. */
    const uint16_t si = 1 << 2;
    uint16_t due = TIMER_COUNT(2);
    for (int bit = 11; bit >= -1; bit--) {
        for (int flash = 0; flash < BURST_FLASHES; flash++) {
            wait_for_timer(due);
            RCNT = ADAPTER_LIGHT | si;
            wait_for_timer(due + MICROSECONDS(3));
            RCNT = ADAPTER_DARK | si;
            due += MICROSECONDS(19);
        }
        due += bit >= 0 && (code >> bit & 1) ? MICROSECONDS(760 - 19) : MICROSECONDS(300 - 19);
    }
}

int main(void)
{
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    start_clock();
    record(SAVE_ECHO_ASLEEP, echoes(ADAPTER_ASLEEP, ADAPTER_ECHO & ~2));
    record(SAVE_DETECTED, echoes(ADAPTER_DARK, ADAPTER_ECHO));
    for (uint16_t sent = 0;;) {
        record(SAVE_COMMANDS, sent);
        for (int frame = 0; frame < PAUSE_FRAMES; frame++) {
            sleep_until(IRQ_VBLANK);
        }
        for (unsigned i = 0; i < sizeof commands / sizeof *commands; i++) {
            if (pad() & commands[i].key) {
                send(commands[i].codes[(pad() & PAD_SELECT) != 0]);
                sent++;
                break;
            }
        }
    }
}
