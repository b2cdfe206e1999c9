/* What multi16.gba reads from its save and writes to it, in halfwords. */
#pragma once

enum {
    MULTI16_TRAFFIC,
    MULTI16_BAUD,
    MULTI16_TAG, /* 0 to 14: the top four bits of the words that this console counts with */

    MULTI16_TRANSFERS = 4,
    MULTI16_POSITION,
    MULTI16_HASH,       /* of every word received */
    MULTI16_MISCOUNTED, /* words that did not follow the one before from the same position */
    MULTI16_UNREADY,    /* ticks at which another console was not in Multi16 mode */
    MULTI16_STRANDED,   /* times that the port stayed busy for longer than any transfer takes */
    MULTI16_WORDS,      /* the last four */
    MULTI16_CHIPS = MULTI16_WORDS + 4, /* the last chip seen at each of the four positions */
    MULTI16_HALFWORDS = MULTI16_CHIPS + 4,
};

/* What a console sends, in rounds of nine words. */
enum {
    TRAFFIC_CONSTANT,
    TRAFFIC_STREAMS,     /* it counts, whatever it receives */
    TRAFFIC_UNEVEN,      /* the same, but its handler takes a time that depends on the data */
    TRAFFIC_SUM,         /* one word is the sum of the eight counts received in the last round */
    TRAFFIC_SUM_OF_SUMS, /* the sum includes the sums received */
    TRAFFIC_CHECKED,     /* all send the sum of everything, and stop for good if the sums differ */
    TRAFFIC_SPARSE,      /* the same, but its other words are 0 in all rounds but one in 32 */
    TRAFFIC_REPLIES,     /* each word depends on the last ones received */
    TRAFFIC_GATES,       /* the parent polls Battle Chip Gates */
    TRAFFIC_KINDS,
};
