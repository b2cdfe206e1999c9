/* A member that gives chips to the room's gate. It keeps them in order until the relay takes them,
 * also before the room has been joined, and puts a held chip back after a drop. */
#pragma once

#include "proto/gate/feeder_queue.h"

/* How often to call irr_feeder_send() while chips are waiting. */
#define IRR_FEEDER_RETRY_MS 100

/* Starts as all zeros. */
typedef struct {
    uint8_t seats;            /* that the chips are for; 0 for all */
    irrelay_client_t *client; /* from the first event to the last; otherwise NULL */
    irr_feeder_queue_t queue;
    uint16_t kind, held;      /* 0 for none */
    irr_gate_message_t state; /* the relay's last STATE */
} irr_feeder_t;

/* Queues a TAP, HOLD or RELEASE. Returns false if too many are waiting. */
bool irr_feeder_add(irr_feeder_t *feeder, irr_gate_type_t type, uint16_t chip);
void irr_feeder_set_kind(irr_feeder_t *feeder, uint16_t kind);
/* Whether we hold this chip, and it is in the gate or on its way there. */
bool irr_feeder_holds(const irr_feeder_t *feeder, uint16_t chip);
/* Sends what the relay will take now. */
void irr_feeder_send(irr_feeder_t *feeder);
/* Takes each of the client's events. Returns true if `message` is news for the user: a READ, a
 * STATE, or an ANSWER that is the last word on a chip. */
bool irr_feeder_event(irr_feeder_t *feeder, irrelay_client_t *client, const irrelay_event_t *event,
                      irr_gate_message_t *message);
