#include "proto/wire/ledger.h"

bool irr_ledger_send(irr_ledger_t *ledger, uint8_t type, int seat, int64_t stamp_ns,
                     const void *body, size_t size)
{
    uint8_t envelope[IRR_MAX_WIRE_HEAD_BYTES];
    irr_writer_t writer = irr_writer(envelope, sizeof envelope);
    irr_message_write_head(
        &writer, &(irr_message_t){type, seat, ledger->sent + 1, ledger->received, stamp_ns});
    if (!irr_mailbox_push(&ledger->outbox, envelope, irr_written(&writer), body, size)) {
        return false;
    }
    ledger->sent++;
    ledger->owed_bytes = 0;
    return true;
}

/* An old `ack` is no error, because a message that is sent again carries its original one. */
static bool acknowledge(irr_ledger_t *ledger, uint64_t ack)
{
    if (ack <= ledger->acked) {
        return true;
    }
    size_t offset = 0;
    for (uint64_t number = ledger->acked; number < ack; number++) {
        irr_reader_t message;
        if (!irr_mailbox_next(&ledger->outbox, &offset, &message) ||
            offset > ledger->written_bytes) {
            return false;
        }
    }
    irr_mailbox_drop(&ledger->outbox, offset);
    ledger->written_bytes -= offset;
    ledger->acked = ack;
    return true;
}

bool irr_ledger_receive(irr_ledger_t *ledger, const irr_message_t *message)
{
    if (message->number != ledger->received + 1 || !acknowledge(ledger, message->ack)) {
        return false;
    }
    ledger->received++;
    ledger->owed_bytes += IRR_MAX_WIRE_HEAD_BYTES + irr_unread(&message->body);
    return true;
}

bool irr_ledger_resume(irr_ledger_t *ledger, uint64_t ack)
{
    if (ack < ledger->acked || ack > ledger->sent) {
        return false;
    }
    ledger->written_bytes = irr_mailbox_size(&ledger->outbox);
    acknowledge(ledger, ack);
    ledger->written_bytes = 0;
    return true;
}
