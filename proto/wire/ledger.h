/* Numbers the messages between the relay and one client, and keeps each until it is acknowledged,
 * so that a new connection can go on where the last one broke. Both ends keep one. A zeroed
 * ledger is ready; free its `outbox`. */
#pragma once

#include "proto/wire/mailbox.h"
#include "proto/wire/wire.h"

#define IRR_ACK_AFTER_BYTES ((size_t)16 * 1024)

typedef struct {
    irr_mailbox_t outbox;
    size_t written_bytes; /* how much of the outbox this connection has been given */
    uint64_t sent, acked; /* the last of our numbers that was used, and that was acknowledged */
    uint64_t received;    /* the last of theirs */
    size_t owed_bytes;    /* received since our last message, which carried an acknowledgement */
} irr_ledger_t;

/* Numbers a message and puts it in the outbox. Returns false if memory ran out. */
bool irr_ledger_send(irr_ledger_t *ledger, uint8_t type, int seat, int64_t stamp_ns,
                     const void *body, size_t size);

/* Records that a message has arrived. Returns false if its number or its acknowledgement is out of
 * order. */
bool irr_ledger_receive(irr_ledger_t *ledger, const irr_message_t *message);

/* Whether so much has arrived unacknowledged that the other end should get an ACK now. */
static inline bool irr_ledger_owes_ack(const irr_ledger_t *ledger)
{
    return ledger->owed_bytes >= IRR_ACK_AFTER_BYTES;
}

/* A new connection starts after message `ack`. Returns false if `ack` is out of order. */
bool irr_ledger_resume(irr_ledger_t *ledger, uint64_t ack);
