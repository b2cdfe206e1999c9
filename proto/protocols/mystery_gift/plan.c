#include "proto/protocols/mystery_gift/plan.h"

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
    if (rewinds(port->abilities) || rewinds(port->partner_abilities)) {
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
    return plan == IRR_GIFT_PLAN_PAUSE || plan == IRR_GIFT_PLAN_SLOW_TALK;
}

bool irr_gift_has_all_records(const irr_gift_exchange_t *exchange)
{
    return irr_gift_offer_is_whole(&exchange->ours, &exchange->theirs) &&
           irr_gift_offer_is_whole(&exchange->theirs, &exchange->ours);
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
    } else if (rewinds(port->abilities) && !exchange->records_read) {
        return IRR_GIFT_READ_AND_REWIND;
    } else if (port->abilities & IRRELAY_CAN_PAUSE) {
        can_give = exchange->theirs.has[IRR_GIFT_PLAYER];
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
        return exchange->records_read || !rewinds(port->abilities);
    case IRR_GIFT_PLAN_TWO_PASSES:
        return exchange->partner_here && (!exchange->first || exchange->listens_again);
    default:
        return irr_gift_has_all_records(exchange);
    }
}
