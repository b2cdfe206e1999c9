/* The gate channel's messages, to and from the relay. */
#pragma once

#include "client/bridges/bridge.h"
#include "proto/gate/message.h"

static inline void gate_send(const bridge_t *bridge, const irr_gate_message_t *message)
{
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    size_t size = irr_gate_message_write(message, bytes);
    bridge_check_sent(bridge,
                      irrelay_send_message(bridge->client, IRRELAY_CHANNEL_GATE, bytes, size));
}

/* False for any other event. */
static inline bool gate_receive(const irrelay_event_t *event, irr_gate_message_t *message)
{
    return event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_GATE &&
           irr_gate_message_read(message, event->data, event->count);
}
