/* What words.gbc and trade.gbc read from their saves and write to them, in bytes. */
#pragma once

enum {
    SERIAL_CONTROL, /* for SC: 0 waits for the partner's clock, 1 is the slow one and 3 the fast */
    SERIAL_ITEM,    /* that trade.gbc holds: 1 to 63, plus 64 to confirm without a button */
    SERIAL_WORDS_LOW,
    SERIAL_WORDS_HIGH,
    SERIAL_WRONG, /* words that were not the answer to the one before; it stops at 255 */
    SERIAL_BYTES,
};
