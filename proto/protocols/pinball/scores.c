#include "proto/protocols/pinball/scores.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define LETTER_A 0x0A
#define LETTER_Z 0x23
#define LAST_INITIAL 0x37
/* The lowest score of a new game is above anything that these bytes alone can hold. */
#define FILLER_POINTS_BYTES 3
#define FILLER_POINTS INT64_C(1666665) /* as points_of() reads them when they are all FF */

static int64_t points_of(const irr_pinball_score_t *score)
{
    int64_t points = 0;
    for (size_t i = sizeof score->points; i-- > 0;) {
        points = 100 * points + 10 * (score->points[i] >> 4) + (score->points[i] & 0xF);
    }
    return points;
}

static const char *check_score(const irr_pinball_score_t *score)
{
    for (size_t i = 0; i < sizeof score->points; i++) {
        if (score->points[i] >> 4 > 9 || (score->points[i] & 0xF) > 9) {
            return "a score that is not a decimal number";
        }
    }
    for (size_t i = 0; i < sizeof score->initials; i++) {
        if (score->initials[i] > LAST_INITIAL) {
            return "initials that the game has no letters for";
        }
    }
    return NULL;
}

const char *irr_pinball_check_scores(const irr_pinball_scores_t *scores)
{
    const char *fault = NULL;
    for (int i = 0; i < IRR_PINBALL_TABLE_SCORES && !fault; i++) {
        fault = check_score(&scores->red[i]);
        fault = fault ? fault : check_score(&scores->blue[i]);
    }
    return fault;
}

int irr_pinball_new_scores(const irr_pinball_score_t *ours, const irr_pinball_score_t *theirs,
                           irr_pinball_score_t *added)
{
    int count = 0;
    for (const irr_pinball_score_t *score = theirs; score < theirs + IRR_PINBALL_TABLE_SCORES;
         score++) {
        int place = count;
        bool is_held = false;
        for (int i = 0; i < IRR_PINBALL_TABLE_SCORES; i++) {
            place += points_of(&ours[i]) > points_of(score);
            is_held |= memcmp(&ours[i], score, sizeof *score) == 0;
        }
        if (!is_held && place < IRR_PINBALL_TABLE_SCORES) {
            added[count++] = *score;
        }
    }
    return count;
}

irr_pinball_score_t irr_pinball_filler(const irr_pinball_score_t *ours)
{
    irr_pinball_score_t filler;
    memset(&filler, 0xFF, sizeof filler);
    size_t kept =
        points_of(&ours[IRR_PINBALL_TABLE_SCORES - 1]) > FILLER_POINTS ? FILLER_POINTS_BYTES : 0;
    memset(filler.points + kept, 0, sizeof filler.points - kept);
    return filler;
}

static void describe_best(irr_description_t *description, const char *table,
                          const irr_pinball_score_t *best)
{
    char initials[sizeof best->initials + 1] = "", key[16];
    for (size_t i = 0; i < sizeof best->initials; i++) {
        uint8_t code = best->initials[i];
        initials[i] = (char)(code >= LETTER_A && code <= LETTER_Z ? 'A' + code - LETTER_A : '?');
    }
    int64_t shown = 10 * points_of(best); /* the screen adds a final 0 */
    irr_describe(description, "%s %" PRId64 " on %s", initials, shown, table);
    snprintf(key, sizeof key, "%s_name", table);
    irr_describe_text(description, key, initials);
    snprintf(key, sizeof key, "%s_score", table);
    irr_describe_int(description, key, shown);
}

void irr_pinball_describe_scores(const irr_unit_t *unit, irr_description_t *description)
{
    irr_pinball_scores_t scores;
    memcpy(&scores, unit->data, sizeof scores);
    irr_describe(description, "high scores: ");
    describe_best(description, "red", scores.red);
    irr_describe(description, ", ");
    describe_best(description, "blue", scores.blue);
}
