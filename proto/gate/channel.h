/* The gate's messages, to and from the relay. */
#pragma once

#include "proto/gate/message.h"

/* This fails only with the connection, which the client's events report. `client` may be NULL. */
static inline void irr_gate_send(irrelay_client_t *client, const irr_gate_message_t *message)
{
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    if (client) {
        (void)irrelay_send_message(client, IRRELAY_CHANNEL_GATE, bytes,
                                   irr_gate_message_write(message, bytes));
    }
}

/* Returns false for any other event. */
static inline bool irr_gate_receive(const irrelay_event_t *event, irr_gate_message_t *message)
{
    return event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_GATE &&
           irr_gate_message_read(message, event->data, event->count);
}
