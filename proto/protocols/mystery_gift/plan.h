/* How two stand-ins get a gift across, and what each does next.
 *
 * A console waits at most 8 ms once the exchange is under way, and reveals its party only after it
 * has been given a player record. So a console has to be paused, or talked to slowly, or taken
 * through an extra pass with dummy records that only serves to read its own.
 */
#pragma once

#include "proto/protocols/mystery_gift/pass.h"

typedef enum {
    /* An emulator runs ahead to read its game's records, and rewinds. Both then make one pass. */
    IRR_GIFT_PLAN_LOOK_AHEAD,
    /* Both make one pass, and pause for each record. */
    IRR_GIFT_PLAN_PAUSE,
    /* An extra pass reads the first caller's records, and ends in an error. Both then make one. */
    IRR_GIFT_PLAN_TWO_PASSES,
    /* Both make one pass, and talk slowly while a record is missing. */
    IRR_GIFT_PLAN_SLOW_TALK,
} irr_gift_plan_t;

/* Where one exchange stands. All zeros is before it. */
typedef struct {
    bool slow;               /* a user asked for slow talk */
    bool here, partner_here; /* each console has been found on the gift screen */
    bool first;              /* ours was; known once both are here */
    uint8_t partner_flags;   /* of its HERE */
    bool has_told_region, partner_has_told_region; /* or at least of the console's question */
    bool records_read, listens_again;
    bool ready, committed;
    irr_gift_offer_t ours, theirs; /* as sent, and as received */
} irr_gift_exchange_t;

typedef enum {
    IRR_GIFT_WAIT,
    IRR_GIFT_READ_AND_REWIND,
    IRR_GIFT_READ_RECORDS,
    IRR_GIFT_GIVE,
} irr_gift_task_t;

irr_gift_plan_t irr_gift_plan(const irr_gift_exchange_t *exchange, const irr_port_t *port);
/* Whether our console's records have all been sent, and the partner's received. */
bool irr_gift_has_all_records(const irr_gift_exchange_t *exchange);
/* What to do with a console that is here. */
irr_gift_task_t irr_gift_task(const irr_gift_exchange_t *exchange, const irr_port_t *port);
/* Whether to tell the referee that we are ready, without waiting for the pass's last frame. */
bool irr_gift_is_ready_early(const irr_gift_exchange_t *exchange, const irr_port_t *port);
/* Whether our console waits by being paused. */
bool irr_gift_pauses(const irr_gift_exchange_t *exchange, const irr_port_t *port);
/* Whether to answer our console's call, instead of letting it pass and calling back. */
bool irr_gift_answers_calls(const irr_gift_exchange_t *exchange, const irr_port_t *port);
