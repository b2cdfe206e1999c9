/* The words that the Generation III games put on the cable. docs/protocols/pokemon-gba.md tells
 * what they mean. */
#pragma once

#include "proto/base/absent_word.h"
#include "proto/base/base.h"
#include "proto/stand_in/rounds.h"

#define IRR_GEN3_FRAME_NS IRR_GB_CYCLES(70224)
#define IRR_GEN3_TRANSFER_GAP_NS (1160 * IRR_US) /* from one start to the next, within a round */

/* Positions on the cable. */
enum {
    IRR_GEN3_PARENT,
    IRR_GEN3_CHILD
};

enum {
    IRR_GEN3_HANDSHAKE = 0xB9A0,
    IRR_GEN3_START = 0x8FFF, /* the parent ends the handshake */
};

/* A round is a checksum, and then one command from each console. */
#define IRR_GEN3_COMMAND_WORDS IRR_ROUND_COMMAND_WORDS
#define IRR_GEN3_COMMAND_BYTES 16
#define IRR_GEN3_ROUND_TRANSFERS (1 + IRR_GEN3_COMMAND_WORDS)
#define IRR_GEN3_PART_BYTES 14 /* of a block, in one command */

/* The games ignore a command whose first word is 0. */
typedef struct {
    uint16_t words[IRR_GEN3_COMMAND_WORDS];
} irr_gen3_command_t;

/* A command's first word. */
enum {
    IRR_GEN3_REQUEST_PLAYERS = 0x2222,
    IRR_GEN3_BARRIER = 0x2FFE,
    IRR_GEN3_CLOSE = 0x5FFF,
    IRR_GEN3_BLOCK_PART = 0x8888,
    IRR_GEN3_BLOCK_BEGINS = 0xBBBB,
    IRR_GEN3_KEY = 0xCAFE,
    IRR_GEN3_REQUEST_BLOCKS = 0xCCCC,
};

enum {
    IRR_GEN3_KEY_NONE = 0x11,
    IRR_GEN3_LAST_KEY = 0x1D
};

/* The link types of a trade. Each is a connection of its own. */
enum {
    IRR_GEN3_LINK_ROOM = 0x1111,
    IRR_GEN3_LINK_MENU = 0x1122,
    IRR_GEN3_LINK_COUNTER = 0x1133,
    IRR_GEN3_LINK_TRADE = 0x1144,
};

/* A game commits the trade to its save when it passes this barrier of IRR_GEN3_LINK_TRADE. */
#define IRR_GEN3_DECIDING_BARRIER 2

/* The first word of a block of the trade menu or the trade. */
enum {
    IRR_GEN3_CHOICE_NOTHING = 0x0000, /* FireRed and LeafGreen send it for the R button */
    IRR_GEN3_CHOICE_OFFER = 0xAABB,
    IRR_GEN3_CHOICE_FINISHED = 0xABCD,
    IRR_GEN3_CHOICE_YES = 0xBBBB,
    IRR_GEN3_CHOICE_NO = 0xBBCC,
    IRR_GEN3_CHOICE_TRADE = 0xCCDD,
    IRR_GEN3_CHOICE_SAVE = 0xDCBA,
    IRR_GEN3_CHOICE_PARENT_OFFER = 0xDDDD,
    IRR_GEN3_CHOICE_CALL_OFF = 0xDDEE,
    IRR_GEN3_CHOICE_LEAVE = 0xEEAA,
    IRR_GEN3_CHOICE_BOTH_LEAVE = 0xEEBB,
    IRR_GEN3_CHOICE_STAY = 0xEECC,
};

static inline uint16_t irr_gen3_u16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

static inline uint32_t irr_gen3_u32(const uint8_t *bytes)
{
    return irr_gen3_u16(bytes) | (uint32_t)irr_gen3_u16(bytes + 2) << 16;
}

static inline void irr_gen3_command_bytes(const irr_gen3_command_t *command,
                                          uint8_t bytes[IRR_GEN3_COMMAND_BYTES])
{
    for (size_t i = 0; i < IRR_GEN3_COMMAND_WORDS; i++) {
        bytes[2 * i] = (uint8_t)command->words[i];
        bytes[2 * i + 1] = (uint8_t)(command->words[i] >> 8);
    }
}
