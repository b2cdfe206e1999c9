/* A feeder's queue. It hands chips to the relay as fast as the relay will take them, and offers
 * again one that was too early, so that none is lost or overtaken. */
#pragma once

#include "proto/gate/message.h"

#define IRR_FEEDER_MAX_WAITING 1024

typedef struct {
    uint8_t type, seats;
    uint16_t chip;
} irr_feeder_queue_entry_t;

/* Starts as all zeros. The counts wrap, and are the serials of the entries. */
typedef struct {
    irr_feeder_queue_entry_t entries[IRR_FEEDER_MAX_WAITING];
    uint16_t answered, sent, added;
    uint8_t credit;
    int64_t retry_ns;
} irr_feeder_queue_t;

/* Queues a TAP, HOLD or RELEASE. False if the queue is full. */
bool irr_feeder_queue_add(irr_feeder_queue_t *queue, irr_gate_type_t type, uint16_t chip,
                          uint8_t seats);
/* Gives the next message to send, if one may go now. Call it every tenth of a second or so while
 * anything is waiting, and after each irr_feeder_queue_take(). */
bool irr_feeder_queue_next(irr_feeder_queue_t *queue, int64_t now_ns, irr_gate_message_t *message);
/* Takes any message from the relay. Returns true if it is the last word on a chip: taken, or
 * refused for good. */
bool irr_feeder_queue_take(irr_feeder_queue_t *queue, int64_t now_ns,
                           const irr_gate_message_t *message);
/* The relay has lost our place: what it has not answered will be sent again. */
void irr_feeder_queue_rejoin(irr_feeder_queue_t *queue);
/* How many entries the relay has yet to answer. */
unsigned irr_feeder_queue_waiting(const irr_feeder_queue_t *queue);
