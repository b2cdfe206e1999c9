/* The stand-in's state, shared by stand_in.c and exchange.c. */
#pragma once

#include "proto/protocols/tcg/message.h"
#include "proto/protocols/tcg/talk.h"

#define MAX_QUEUED 16

typedef enum {
    IDLE,
    /* Our console leads. */
    SERVING,
    DEMOTING, /* but so does the other, which was first: take ours to where it obeys */
    HOLDING,
    FINISHING_SERVED,
    SPOILING, /* make its next transaction fail */
    /* Our console follows. */
    PROBING,
    LEADING,
    WAITING,
    AWAITING_RECEIPT,
    FINISHING_LED,
    DISMISSING,
} phase_t;

/* What is known of one conversation. */
typedef struct {
    irr_tcg_mode_t mode;
    bool led_first; /* our console did, even if it was demoted afterwards */
    bool content_passed, popped_before;
    bool orphaned; /* we are finishing for a partner who no longer listens */
    irr_tcg_transaction_t identity, name, other; /* answers to reads; zero until they come */
    irr_tcg_transaction_t queue[MAX_QUEUED];     /* for our console */
    size_t queued;
} conversation_t;

typedef struct {
    irr_port_t *port;
    irr_tcg_talk_t talk;
    phase_t phase;
    conversation_t conversation;
    bool reading; /* our console waits for the data of `read` */
    uint8_t read[IRR_TCG_COMMAND_BYTES];
    bool partner_opened; /* while we were still busy */
} stand_in_t;

/* Queues a transaction for our console to obey. A full queue fails the exchange. */
void irr_tcg_enqueue(stand_in_t *self, irr_tcg_transaction_t transaction);
/* The data for our console's read, or NULL while it has yet to come. */
const uint8_t *irr_tcg_data_for_read(const stand_in_t *self);
/* Our console has begun to lead, but the other was first. */
void irr_tcg_begin_demotion(stand_in_t *self);
/* Our console's command, or the end of a task of ours, with the transaction in `talk`. */
void irr_tcg_take_heard(stand_in_t *self);
void irr_tcg_take_done(stand_in_t *self, irr_tcg_task_t task);
