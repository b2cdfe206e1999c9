#include "proto/gate/feeder.h"

#include "proto/client/core.h"
#include "proto/gate/channel.h"

bool irr_feeder_add(irr_feeder_t *feeder, irr_gate_type_t type, uint16_t chip)
{
    if (!irr_feeder_queue_add(&feeder->queue, type, chip, feeder->seats)) {
        return false;
    }
    feeder->held = type == IRR_GATE_HOLD ? chip : IRR_GATE_EMPTY;
    irr_feeder_send(feeder);
    return true;
}

void irr_feeder_set_kind(irr_feeder_t *feeder, uint16_t kind)
{
    feeder->kind = kind;
    if (kind != IRR_GATE_UNKNOWN) {
        irr_gate_send(feeder->client, &(irr_gate_message_t){IRR_GATE_KIND, .kind = kind});
    }
}

bool irr_feeder_holds(const irr_feeder_t *feeder, uint16_t chip)
{
    return feeder->held == chip &&
           (feeder->state.chip == chip || irr_feeder_queue_waiting(&feeder->queue) > 0);
}

void irr_feeder_send(irr_feeder_t *feeder)
{
    irr_gate_message_t message;
    while (feeder->client &&
           irr_feeder_queue_next(&feeder->queue, irr_client_now_ns(feeder->client), &message)) {
        irr_gate_send(feeder->client, &message);
    }
}

/* The relay takes out the chip of a feeder whose line drops, even if it keeps the feeder's place.
 */
static void hold_again(irr_feeder_t *feeder)
{
    bool is_still_queued = feeder->queue.sent != feeder->queue.added;
    if (feeder->held != IRR_GATE_EMPTY && !is_still_queued) {
        irr_feeder_queue_add(&feeder->queue, IRR_GATE_HOLD, feeder->held, feeder->seats);
    }
}

static bool take_message(irr_feeder_t *feeder, const irr_gate_message_t *message)
{
    if (message->type == IRR_GATE_STATE) {
        feeder->state = *message;
        return true;
    }
    if (message->type == IRR_GATE_ANSWER) {
        return irr_feeder_queue_take(&feeder->queue, irr_client_now_ns(feeder->client), message) ||
               message->result == IRR_GATE_LOST;
    }
    return message->type == IRR_GATE_READ;
}

bool irr_feeder_event(irr_feeder_t *feeder, irrelay_client_t *client, const irrelay_event_t *event,
                      irr_gate_message_t *message)
{
    feeder->client = event->type == IRRELAY_EVENT_CLOSED ? NULL : client;
    if (event->type == IRRELAY_EVENT_JOINED) {
        irr_feeder_queue_rejoin(&feeder->queue);
        irr_feeder_set_kind(feeder, feeder->kind);
    }
    if (event->type == IRRELAY_EVENT_JOINED || event->type == IRRELAY_EVENT_RESUMED) {
        hold_again(feeder);
    }
    bool is_news = irr_gate_receive(event, message) && take_message(feeder, message);
    irr_feeder_send(feeder);
    return is_news;
}
