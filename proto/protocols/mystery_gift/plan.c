#include "proto/protocols/mystery_gift/plan.h"

#include "proto/protocols/mystery_gift/message.h"

static bool both_pause(const irr_port_t *port)
{
    return port->abilities & port->partner_abilities & IRRELAY_CAN_PAUSE;
}

static bool rewinds(uint32_t abilities)
{
    return abilities & IRRELAY_CAN_REWIND && abilities & IRRELAY_CAN_PAUSE;
}

irr_gift_plan_t irr_gift_plan(const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    if (rewinds(port->abilities) || rewinds(port->partner_abilities) ||
        exchange->partner_flags & IRR_GIFT_FLAG_TOY) {
        return IRR_GIFT_PLAN_LOOK_AHEAD;
    }
    if (both_pause(port)) {
        return IRR_GIFT_PLAN_PAUSE;
    }
    return exchange->slow ? IRR_GIFT_PLAN_SLOW_TALK : IRR_GIFT_PLAN_TWO_PASSES;
}

bool irr_gift_pauses(const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    /* Two passes wait for a person to dismiss the error, which is no time to freeze a game. */
    return irr_port_can_pause(port) &&
           (irr_gift_plan(exchange, port) != IRR_GIFT_PLAN_TWO_PASSES || exchange->listens_again);
}

/* A starter needs the partner's record before it gets its console's. Unless an extra pass has
 * read the records, two starters would wait for each other. */
bool irr_gift_answers_calls(const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    irr_gift_plan_t plan = irr_gift_plan(exchange, port);
    if (plan == IRR_GIFT_PLAN_TWO_PASSES) {
        return irr_gift_pauses(exchange, port); /* paused after the hello, it cannot be cancelled */
    }
    if (plan == IRR_GIFT_PLAN_LOOK_AHEAD) {
        /* A Pikachu toy behind a dongle answers no call, so its own second call is answered. */
        return !irr_port_can_pause(port) && exchange->theirs.region &&
               irr_gift_task(exchange, port) == IRR_GIFT_GIVE;
    }
    return plan == IRR_GIFT_PLAN_PAUSE || plan == IRR_GIFT_PLAN_SLOW_TALK;
}

bool irr_gift_has_all_records(const irr_gift_exchange_t *exchange)
{
    return irr_gift_offer_is_whole(&exchange->ours, &exchange->theirs) &&
           irr_gift_offer_is_whole(&exchange->theirs, &exchange->ours);
}

static bool has_to_look_ahead(const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    return rewinds(port->abilities) && !exchange->records_read &&
           exchange->theirs.records[IRR_GIFT_PLAYER].layout != &irr_gift_sakura;
}

irr_gift_task_t irr_gift_task(const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    irr_gift_plan_t plan = irr_gift_plan(exchange, port);
    bool can_give =
        exchange->committed && irr_gift_offer_is_whole(&exchange->theirs, &exchange->ours);
    if (plan == IRR_GIFT_PLAN_SLOW_TALK) {
        can_give = true;
    } else if (plan == IRR_GIFT_PLAN_PAUSE) {
        can_give = exchange->partner_here;
    } else if (plan == IRR_GIFT_PLAN_TWO_PASSES) {
        if (exchange->first && !exchange->records_read) {
            return IRR_GIFT_READ_RECORDS;
        }
    } else if (has_to_look_ahead(exchange, port)) {
        return IRR_GIFT_READ_AND_REWIND;
    } else if (port->abilities & IRRELAY_CAN_PAUSE) {
        can_give = irr_gift_offer_has(&exchange->theirs, IRR_GIFT_PLAYER);
    }
    return can_give ? IRR_GIFT_GIVE : IRR_GIFT_WAIT;
}

/* A console that cannot pause cannot wait for the referee at its last frame, so such a pair is
 * ready when both consoles listen and the records that can be had beforehand are on their way. */
bool irr_gift_is_ready_early(const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    if (both_pause(port) || !exchange->here) {
        return false;
    }
    switch (irr_gift_plan(exchange, port)) {
    case IRR_GIFT_PLAN_LOOK_AHEAD:
        return !has_to_look_ahead(exchange, port);
    case IRR_GIFT_PLAN_TWO_PASSES:
        return exchange->partner_here && (!exchange->first || exchange->listens_again);
    default:
        return irr_gift_has_all_records(exchange);
    }
}
