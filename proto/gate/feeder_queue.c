#include "proto/gate/feeder_queue.h"

#define FULL_RETRY_NS (250 * IRR_MS)

static irr_feeder_queue_entry_t *entry(irr_feeder_queue_t *queue, uint16_t serial)
{
    return &queue->entries[serial % IRR_FEEDER_MAX_WAITING];
}

unsigned irr_feeder_queue_waiting(const irr_feeder_queue_t *queue)
{
    return (uint16_t)(queue->added - queue->answered);
}

bool irr_feeder_queue_add(irr_feeder_queue_t *queue, irr_gate_type_t type, uint16_t chip,
                          uint8_t seats)
{
    if (irr_feeder_queue_waiting(queue) == IRR_FEEDER_MAX_WAITING) {
        return false;
    }
    *entry(queue, queue->added++) = (irr_feeder_queue_entry_t){(uint8_t)type, seats, chip};
    return true;
}

/* A release gets no answer. */
static void skip_releases(irr_feeder_queue_t *queue)
{
    while (queue->answered != queue->sent &&
           entry(queue, queue->answered)->type == IRR_GATE_RELEASE) {
        queue->answered++;
    }
}

bool irr_feeder_queue_next(irr_feeder_queue_t *queue, int64_t now_ns, irr_gate_message_t *message)
{
    uint16_t unanswered = (uint16_t)(queue->sent - queue->answered);
    if (queue->sent == queue->added || now_ns < queue->retry_ns ||
        (unanswered > 0 && unanswered >= queue->credit)) {
        return false;
    }
    const irr_feeder_queue_entry_t *next = entry(queue, queue->sent);
    *message = (irr_gate_message_t){next->type, queue->sent++, next->chip, .seats = next->seats,
                                    .credit = unanswered > 0};
    skip_releases(queue);
    return true;
}

bool irr_feeder_queue_take(irr_feeder_queue_t *queue, int64_t now_ns,
                           const irr_gate_message_t *message)
{
    if (message->type != IRR_GATE_ANSWER || message->result == IRR_GATE_LOST ||
        message->serial != queue->answered || queue->answered == queue->sent) {
        return false;
    }
    queue->credit = message->credit;
    if (message->result == IRR_GATE_FULL) {
        queue->retry_ns = now_ns + FULL_RETRY_NS;
    } else if (message->result == IRR_GATE_TOO_FAST) {
        queue->retry_ns = now_ns + 60 * IRR_SECOND / irr_max(message->per_minute, 1);
    } else {
        queue->answered++;
        skip_releases(queue);
        return true;
    }
    irr_feeder_queue_rejoin(queue); /* the relay turns away those behind it too */
    return false;
}

void irr_feeder_queue_rejoin(irr_feeder_queue_t *queue)
{
    queue->sent = queue->answered;
    queue->credit = 0;
}
