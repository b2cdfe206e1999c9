/* Connects, swaps key codes, sends the 16 KiB in its save and an empty packet, and disconnects. */
#include "tests/roms/gba/agbir.h"

static uint16_t file[FILE_HALFWORDS] EXTERNAL_RAM;

static bool connect(void)
{
    uint16_t key = KEY_CODE;
    unsigned halfwords = 1;
    return ir_send_connect() && ir_send_packet(&key, 1, IR_NORMAL) == IR_NORMAL &&
           ir_receive_packet(&key, &halfwords) == IR_NORMAL && key == (uint16_t)~KEY_CODE;
}

static bool send_file(void)
{
    for (unsigned at = 0, size = 1; size > 0; at += size) {
        size = FILE_HALFWORDS - at < MAX_HALFWORDS ? FILE_HALFWORDS - at : MAX_HALFWORDS;
        if (ir_send_packet(file + at, size, IR_NORMAL) != IR_NORMAL) {
            return false;
        }
    }
    return true;
}

static bool provoke_errors(void)
{
    static const uint16_t flaws[] = {IR_PULSE_ERR, IR_SUM_ERR, IR_CODE_ERR, IR_BYTES_ERR,
                                     IR_NORMAL};
    for (unsigned i = 0; i < sizeof flaws / sizeof *flaws; i++) {
        unsigned size = flaws[i] == IR_NORMAL ? 0 : PROBE_HALFWORDS + (flaws[i] == IR_BYTES_ERR);
        record(SAVE_STATUSES + i, ir_send_packet(file, size, flaws[i]));
    }
    return true;
}

int main(void)
{
    for (unsigned i = 0; i < FILE_HALFWORDS; i++) {
        file[i] = recorded(SAVE_FILE + i);
    }
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    ir_begin();
    for (uint16_t restarts = 0;; restarts++) {
        record(SAVE_RESTARTS, restarts);
        while (!connect()) {
            sleep_until(IRQ_VBLANK);
        }
        if (recorded(SAVE_PROVOKE) ? provoke_errors() : send_file()) {
            ir_end();
        }
    }
}
