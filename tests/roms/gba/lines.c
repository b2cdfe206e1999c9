/* Records each change of the cable's four lines, as RCNT shows them around one Multi16 transfer. */
#include "tests/roms/gba/gba.h"

/* Halfwords of the save. */
enum {
    SAVE_NORMAL_MODE,
    SAVE_CHANGES,
    SAVE_FIRST_CHANGE,
};

#define LINES 0xF
#define GENERAL_PURPOSE_INPUTS 0x8000

int main(void)
{
    RCNT = GENERAL_PURPOSE_INPUTS;
    RCNT = 0;
    SIOCNT = SIO_NORMAL32 | SIO_INTERNAL_CLOCK;
    record(SAVE_NORMAL_MODE, RCNT & LINES);

    SIOCNT = SIO_MULTI16;
    uint16_t last = UINT16_MAX;
    for (uint16_t changes = 0;;) {
        uint16_t lines = RCNT & LINES;
        if (lines == last) {
            continue;
        }
        last = lines;
        record(SAVE_FIRST_CHANGE + changes++, lines);
        record(SAVE_CHANGES, changes);
        if (changes == 1 && !(SIOCNT & SIO_CHILD)) {
            SIOCNT |= SIO_BUSY;
        }
    }
}
