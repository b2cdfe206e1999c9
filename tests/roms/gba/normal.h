/* What normal.gba reads from its save and writes to it, in halfwords. */
#pragma once

enum {
    NORMAL_CONTROL, /* for SIOCNT: the width, whose clock, and its speed */
    NORMAL_WORDS,
    NORMAL_WRONG, /* words that were not the answer to the one before */
};
