/* The stand-in's state, shared by stand_in.c, exchange.c and commit.c. */
#pragma once

#include "proto/protocols/tcg/message.h"
#include "proto/protocols/tcg/talk.h"

#define MAX_QUEUED 16

/* Each phase says what our own console does. */
typedef enum {
    IDLE,
    LEADS,
    LEADS_SECOND,  /* the other console led first, so ours is brought to where it follows */
    LEADS_TO_HOLD, /* the content is through, and the rest is played without the partner */
    LEADS_HELD,    /* its next sync stays unanswered until the commit */
    LEADS_TO_FINISH,
    LEADS_TO_FAIL,
    FOLLOWS_ONCE_FOUND, /* it has yet to answer our probe */
    FOLLOWS,
    FOLLOWS_TO_HOLD,
    FOLLOWS_HELD, /* it is polled or paused until the commit */
    FOLLOWS_TO_FINISH,
    FOLLOWS_TO_FAIL,
} phase_t;

static inline bool console_leads(phase_t phase)
{
    return phase >= LEADS && phase <= LEADS_TO_FAIL;
}

static inline bool is_failing(phase_t phase)
{
    return phase == LEADS_TO_FAIL || phase == FOLLOWS_TO_FAIL;
}

/* What is known of one exchange. */
typedef struct {
    irr_tcg_mode_t mode;
    bool led_first; /* our console did, even if it had to follow afterwards */
    bool name_passed, cards_passed, popped_before;
    bool may_turn_follower; /* our console leads, and has written the outcome */

    irr_tcg_risk_t risk, partner_risk;
    bool ready, committed, partner_finished;
    bool has_receipt; /* the receiver of cards has written it */
    bool irrevocable; /* we can no longer make our console fail */
    bool certain;     /* and neither can its player */
    bool partner_is_unfinished;
    bool was_abandoned; /* after the commit, so that the partner no longer listens */

    irr_tcg_transaction_t identity, name, other; /* answers to reads; zero until they come */
    irr_tcg_transaction_t queue[MAX_QUEUED];     /* for our console */
    size_t queued;
} exchange_t;

typedef struct {
    irr_port_t *port;
    irr_tcg_talk_t talk;
    phase_t phase;
    exchange_t exchange;
    bool reading; /* our console waits for the data of `read` */
    uint8_t read[IRR_TCG_COMMAND_BYTES];
    bool partner_opened; /* while we were still busy */
} stand_in_t;

/* ---- exchange.c ---- */

/* Sends a COMMAND or a DATA to the partner. */
void irr_tcg_send(stand_in_t *self, irr_tcg_message_kind_t kind,
                  const irr_tcg_transaction_t *transaction);
/* Queues a transaction for our console to obey. A full queue fails the exchange. */
void irr_tcg_enqueue(stand_in_t *self, irr_tcg_transaction_t transaction);
/* The data for our console's read, or NULL while it has yet to come. */
const uint8_t *irr_tcg_data_for_read(const stand_in_t *self);
/* Whether nothing after this transaction depends on the partner's data. */
bool irr_tcg_ends_content(const exchange_t *exchange, irr_tcg_purpose_t purpose);
/* Our console has begun to lead, but the other was first. */
void irr_tcg_lead_second(stand_in_t *self);
/* Our console's command, or the end of a task of ours, with the transaction in `talk`. */
void irr_tcg_take_heard(stand_in_t *self);
void irr_tcg_take_done(stand_in_t *self, irr_tcg_task_t task);

/* ---- commit.c ---- */

/* The content has passed: takes our console to where it is held. */
void irr_tcg_begin_holding(stand_in_t *self);
/* Our console has been seen to wait there. */
void irr_tcg_note_held(stand_in_t *self);
/* Lets it go on if the referee's word, and any that the partner owes, have come. */
void irr_tcg_release_if_due(stand_in_t *self);
/* Transactions after the content: one that our console has sent, and one that it has obeyed. */
void irr_tcg_take_last_heard(stand_in_t *self, const irr_tcg_transaction_t *heard);
void irr_tcg_take_last_obeyed(stand_in_t *self, const irr_tcg_transaction_t *obeyed);
/* A task failed after the commit. Returns true if the exchange goes through all the same. */
bool irr_tcg_finishes_despite_failure(stand_in_t *self);
/* The exchange is abandoned. Returns true if our console is to finish it all the same. */
bool irr_tcg_finishes_alone(stand_in_t *self);
