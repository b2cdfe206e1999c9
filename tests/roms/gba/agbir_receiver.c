/* Answers agbir_sender.c, and keeps what it gets in its save. */
#include "tests/roms/gba/agbir.h"

static uint16_t file[FILE_HALFWORDS + MAX_HALFWORDS] EXTERNAL_RAM;

static bool accept(void)
{
    uint16_t key = 0;
    unsigned halfwords = 1;
    if (!ir_receive_connect() || ir_receive_packet(&key, &halfwords) != IR_NORMAL ||
        key != KEY_CODE) {
        return false;
    }
    key = ~key;
    return ir_send_packet(&key, 1, IR_NORMAL) == IR_NORMAL;
}

/* An empty packet is the last. */
static bool receive_file(void)
{
    bool provoked = recorded(SAVE_PROVOKE);
    for (unsigned at = 0, errors = 0; at <= FILE_HALFWORDS && SAVE_STATUSES + errors < SAVE_FILE;) {
        unsigned size = provoked ? PROBE_HALFWORDS : MAX_HALFWORDS;
        uint16_t status = ir_receive_packet(file + at, &size);
        if (status == IR_SILENCE) {
            return false;
        }
        if (status != IR_NORMAL) {
            record(SAVE_STATUSES + errors++, status);
        } else if (size == 0) {
            return true;
        } else {
            at += size;
        }
    }
    return false;
}

int main(void)
{
    ir_begin();
    for (uint16_t restarts = 0;; restarts++) {
        record(SAVE_RESTARTS, restarts);
        while (!accept()) {
        }
        if (receive_file()) {
            break;
        }
    }
    for (unsigned i = 0; i < FILE_HALFWORDS; i++) {
        record(SAVE_FILE + i, file[i]);
    }
    ir_end();
}
