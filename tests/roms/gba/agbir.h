/* The calls of the libagbir manual, for irrelay's default profile. It shares no code with proto/,
 * so each checks the other. */
#pragma once

#include "tests/roms/gba/gba.h"

#define MAX_HALFWORDS 255
#define FILE_HALFWORDS 8192
#define KEY_CODE 0xC0DE
#define PROBE_HALFWORDS 16 /* all that the receiver allows while errors are provoked */

/* Halfwords of both ROMs' saves. The first three are the test's parameters. */
enum {
    SAVE_SPEED,       /* 0, 1 or 2 */
    SAVE_PATIENCE_MS, /* how long to wait for a packet before starting again */
    SAVE_PROVOKE,     /* send four bad packets instead of the file */
    SAVE_DONE,
    SAVE_RESTARTS, /* after the key codes had been swapped */
    SAVE_STATUSES = 8,
    SAVE_FILE = 16,
};

enum {
    IR_NORMAL = 0x5AA5,
    IR_PULSE_ERR = 0x3CC3,
    IR_SUM_ERR = 0x6996,
    IR_BYTES_ERR = 0x0FF0,
    IR_CODE_ERR = 0x33CC,
    IR_SILENCE = 0,
};

/* Wakes the adapter, at the speed that the save asks for. */
void ir_begin(void);
/* Shuts it down, notes that in the save, and sleeps for ever. */
_Noreturn void ir_end(void);

bool ir_send_connect(void);
bool ir_receive_connect(void);

/* Returns the receiver's status. `flaw` is IR_NORMAL, or the error that the packet is to earn. */
uint16_t ir_send_packet(const uint16_t *data, unsigned halfwords, uint16_t flaw);
/* Returns the status that it gave. `*halfwords` is the room in `data`, and then what is in it. */
uint16_t ir_receive_packet(uint16_t *data, unsigned *halfwords);
