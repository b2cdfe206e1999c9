/* One pass through the exchange with a console, from the opening hello to the last status.
 *
 * A round has seven steps, which the starter and the listener take in turn. Each is a hello, a
 * block and an empty block: a question for the region, the answer and the starter's record; the
 * same for the listener's record; and an empty block alone. The first round carries the players and
 * the second their parties. A Pocket Sakura takes only the first three steps.
 */
#pragma once

#include "proto/protocols/mystery_gift/coding.h"
#include "proto/protocols/mystery_gift/records.h"
#include "proto/stand_in/stand_in.h"

/* What one console says of itself. */
typedef struct {
    uint8_t region; /* 0 until it is known */
    irr_gift_data_t records[IRR_GIFT_RECORDS];
} irr_gift_offer_t;

static inline bool irr_gift_offer_has(const irr_gift_offer_t *offer, irr_gift_record_t record)
{
    return offer->records[record].layout != NULL;
}

typedef enum {
    IRR_GIFT_PASS_SENDING,      /* until irr_gift_pass_sent() */
    IRR_GIFT_PASS_LISTENING,    /* for irr_gift_pass_hear() */
    IRR_GIFT_PASS_NEEDS_RECORD, /* or the region */
    IRR_GIFT_PASS_NEEDS_COMMIT,
    IRR_GIFT_PASS_DONE,
    IRR_GIFT_PASS_FAILED,
} irr_gift_pass_state_t;

typedef struct {
    /* Set these in a zeroed pass, and begin it. */
    irr_port_t *port;
    const irr_gift_offer_t *offer; /* for the console; it may be completed during the pass */
    bool starts;                   /* we are the starter */
    bool may_talk_slowly;          /* talk slowly while a record or the commit is missing */
    bool is_dummy;                 /* the offer suits a game of any language */
    /* These may be changed later. */
    bool may_finish;
    uint8_t region;        /* that the console is believed to have; it may be unknown */
    bool waits_for_region; /* instead of guessing the answer to the console's question */

    irr_gift_pass_state_t state;
    const char *error;               /* why it failed */
    irr_gift_offer_t heard;          /* from the console */
    int64_t edge_ns;                 /* the end of the last light of either side */
    const irr_gift_layout_t *layout; /* by the first question; NULL before it */
    uint8_t answer;                  /* that we gave to the console's last question */
    irr_gift_record_t round;
    int step, part;
    bool closing; /* at the step's empty block */
} irr_gift_pass_t;

/* The one `error` that another try cannot mend. */
extern const char irr_gift_different_languages[];
/* The `error`s of a console that stopped after our first question, and after our first answer. */
extern const char irr_gift_question_refused[], irr_gift_answer_refused[];

/* The console has just answered our call if we start, or else has just called. */
void irr_gift_pass_begin(irr_gift_pass_t *pass, int64_t edge_ns);
/* The REPORT step that ends each of our trains was reached. */
void irr_gift_pass_sent(irr_gift_pass_t *pass);
/* Takes a reader's unit, or NULL if the console has stayed dark for too long. */
void irr_gift_pass_hear(irr_gift_pass_t *pass, const irr_unit_t *unit);
/* Goes on if what it needed has come. */
void irr_gift_pass_resume(irr_gift_pass_t *pass);

bool irr_gift_pass_expects_hello(const irr_gift_pass_t *pass);
bool irr_gift_pass_is_at_last_step(const irr_gift_pass_t *pass);
/* A console that listens forgets a pass that fails before its first status, and shows no error. */
bool irr_gift_pass_is_opening(const irr_gift_pass_t *pass);

/* Whether `offer` holds all that a console which offers `other` will want from it. */
bool irr_gift_offer_is_whole(const irr_gift_offer_t *offer, const irr_gift_offer_t *other);

/* Queues a hello, and a REPORT step after it. */
void irr_gift_queue_hello(irr_port_t *port, const irr_gift_pace_t *pace);
