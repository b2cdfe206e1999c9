/* The round machine: a stand-in's end of a Multi16 cable.
 *
 * A console wants its next word within 0.8 ms, and a stand-in may be 5 ms away across USB. So this
 * machine answers beside the console, in the driver or in the dongle's firmware. The stand-in gives
 * it orders, and is told of each transfer afterwards. An order that is late only delays a command.
 *
 * At first it offers one word in every transfer. Once the parent has sent the start word, the
 * transfers come in rounds. A round begins with the sum of all command words of the round before,
 * from both units, and goes on with one command from each.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define IRR_ROUND_COMMAND_WORDS 8
/* As a new parent it is silent for this many periods, so that a child notices that an earlier
 * connection is gone. */
#define IRR_ROUNDS_SILENT_PERIODS 16

/* Where a transfer lies. The command's words have the places from FIRST_WORD to LAST_WORD. */
enum {
    IRR_PLACE_OUTSIDE, /* of any round; the start word is sent here */
    IRR_PLACE_SUM,
    IRR_PLACE_FIRST_WORD,
    IRR_PLACE_LAST_WORD = IRR_PLACE_SUM + IRR_ROUND_COMMAND_WORDS,
};

/* These numbers are part of the dongle's serial protocol. */
typedef enum {
    IRR_ORDER_OFFER = 1, /* offer this word outside the rounds */
    /* Add this word to the command. A whole command is sent in the next round, and the next command
     * may be begun once that round is over. A round without one has zeros. */
    IRR_ORDER_ADD_WORD = 2,
    IRR_ORDER_SPOIL_SUMS = 3, /* send wrong sums until the rounds end */
    IRR_ORDER_END_ROUNDS = 4, /* and drop the command */
} irr_order_t;

typedef struct {
    uint16_t start_word, offer, sum;
    uint16_t command[IRR_ROUND_COMMAND_WORDS];
    uint8_t command_words;
    uint8_t place; /* of the next transfer */
    bool is_sending, spoils_sums;
} irr_rounds_t;

/* It begins outside the rounds, and offers the word of an absent unit. */
void irr_rounds_init(irr_rounds_t *rounds, uint16_t start_word);
/* Returns false for an unknown order, and for a word that the command has no room for. */
bool irr_rounds_obey(irr_rounds_t *rounds, uint8_t order, uint16_t word);
/* The machine's word in the next transfer. */
uint16_t irr_rounds_word(const irr_rounds_t *rounds);
/* A transfer has been made. Returns its place. */
uint8_t irr_rounds_take(irr_rounds_t *rounds, uint16_t parent_word, uint16_t child_word);

/* For a parent: whether the next transfer follows the last within a round. Any other comes one
 * period after the last transfer for which this was false. */
static inline bool irr_rounds_is_within_round(const irr_rounds_t *rounds)
{
    return rounds->place >= IRR_PLACE_FIRST_WORD;
}
