/* The stand-in's state, shared by stand_in.c and exchange.c. */
#pragma once

#include "proto/protocols/tcg/message.h"
#include "proto/protocols/tcg/talk.h"

#define MAX_QUEUED 16

/* Each phase says what our own console does. */
typedef enum {
    IDLE,
    LEADS,
    LEADS_SECOND, /* the other console led first, so ours is brought to where it follows */
    LEADS_HELD,   /* its next sync stays unanswered until the commit */
    LEADS_TO_FINISH,
    LEADS_TO_FAIL,
    FOLLOWS_ONCE_FOUND, /* it has yet to answer our probe */
    FOLLOWS,
    FOLLOWS_HELD, /* it gets no command until the commit */
    FOLLOWS_UNTIL_RECEIPT,
    FOLLOWS_TO_FINISH,
    FOLLOWS_TO_FAIL,
} phase_t;

static inline bool console_leads(phase_t phase)
{
    return phase >= LEADS && phase <= LEADS_TO_FAIL;
}

/* What is known of one exchange. */
typedef struct {
    irr_tcg_mode_t mode;
    bool led_first; /* our console did, even if it had to follow afterwards */
    bool content_passed, popped_before;
    bool partner_is_gone;                        /* since the commit, so that we finish alone */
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

/* Queues a transaction for our console to obey. A full queue fails the exchange. */
void irr_tcg_enqueue(stand_in_t *self, irr_tcg_transaction_t transaction);
/* The data for our console's read, or NULL while it has yet to come. */
const uint8_t *irr_tcg_data_for_read(const stand_in_t *self);
/* Our console has begun to lead, but the other was first. */
void irr_tcg_lead_second(stand_in_t *self);
/* Our console's command, or the end of a task of ours, with the transaction in `talk`. */
void irr_tcg_take_heard(stand_in_t *self);
void irr_tcg_take_done(stand_in_t *self, irr_tcg_task_t task);
