#include "proto/stand_in/rounds.h"

#include "proto/base/absent_word.h"

void irr_rounds_init(irr_rounds_t *rounds, uint16_t start_word)
{
    *rounds = (irr_rounds_t){.start_word = start_word, .offer = IRR_ABSENT_WORD};
}

bool irr_rounds_obey(irr_rounds_t *rounds, uint8_t order, uint16_t word)
{
    if (order == IRR_ORDER_OFFER) {
        rounds->offer = word;
    } else if (order == IRR_ORDER_ADD_WORD && rounds->command_words < IRR_ROUND_COMMAND_WORDS) {
        rounds->command[rounds->command_words++] = word;
    } else if (order == IRR_ORDER_SPOIL_SUMS) {
        rounds->spoils_sums = true;
    } else if (order == IRR_ORDER_END_ROUNDS) {
        rounds->place = IRR_PLACE_OUTSIDE;
        rounds->command_words = 0;
        rounds->spoils_sums = false;
    } else {
        return false;
    }
    return true;
}

uint16_t irr_rounds_word(const irr_rounds_t *rounds)
{
    if (rounds->place == IRR_PLACE_OUTSIDE) {
        return rounds->offer;
    }
    if (rounds->place == IRR_PLACE_SUM) {
        /* A wrong sum is 0 or 1, which a console that has begun again cannot take for a handshake.
         */
        return rounds->spoils_sums ? rounds->sum == 0 : rounds->sum;
    }
    return rounds->is_sending ? rounds->command[rounds->place - IRR_PLACE_FIRST_WORD] : 0;
}

uint8_t irr_rounds_take(irr_rounds_t *rounds, uint16_t parent_word, uint16_t child_word)
{
    uint8_t place = rounds->place;
    if (place == IRR_PLACE_OUTSIDE) {
        if (parent_word != rounds->start_word) {
            return place;
        }
        rounds->sum = child_word; /* the first round has no sum, and repeats the handshake */
    } else if (place == IRR_PLACE_SUM) {
        rounds->sum = 0;
        rounds->is_sending = rounds->command_words == IRR_ROUND_COMMAND_WORDS;
    } else {
        rounds->sum += parent_word + child_word;
    }
    if (place == IRR_PLACE_LAST_WORD && rounds->is_sending) {
        rounds->command_words = 0;
    }
    rounds->place = place == IRR_PLACE_LAST_WORD ? IRR_PLACE_SUM : place + 1;
    return place;
}
