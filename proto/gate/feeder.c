#include "proto/gate/feeder.h"

#define FULL_RETRY_NS (250 * IRR_MS)

static irr_feeder_entry_t *entry(irr_feeder_t *feeder, uint16_t serial)
{
    return &feeder->entries[serial % IRR_FEEDER_MAX_WAITING];
}

unsigned irr_feeder_waiting(const irr_feeder_t *feeder)
{
    return (uint16_t)(feeder->added - feeder->answered);
}

bool irr_feeder_add(irr_feeder_t *feeder, irr_gate_type_t type, uint16_t chip, uint8_t seats)
{
    if (irr_feeder_waiting(feeder) == IRR_FEEDER_MAX_WAITING) {
        return false;
    }
    *entry(feeder, feeder->added++) = (irr_feeder_entry_t){(uint8_t)type, seats, chip};
    return true;
}

/* A release gets no answer. */
static void skip_releases(irr_feeder_t *feeder)
{
    while (feeder->answered != feeder->sent &&
           entry(feeder, feeder->answered)->type == IRR_GATE_RELEASE) {
        feeder->answered++;
    }
}

bool irr_feeder_next(irr_feeder_t *feeder, int64_t now_ns, irr_gate_message_t *message)
{
    uint16_t unanswered = (uint16_t)(feeder->sent - feeder->answered);
    if (feeder->sent == feeder->added || now_ns < feeder->retry_ns ||
        (unanswered > 0 && unanswered >= feeder->credit)) {
        return false;
    }
    const irr_feeder_entry_t *next = entry(feeder, feeder->sent);
    *message = (irr_gate_message_t){next->type, feeder->sent++, next->chip, .seats = next->seats,
                                    .credit = unanswered > 0};
    skip_releases(feeder);
    return true;
}

bool irr_feeder_take(irr_feeder_t *feeder, int64_t now_ns, const irr_gate_message_t *message)
{
    if (message->type != IRR_GATE_ANSWER || message->result == IRR_GATE_LOST ||
        message->serial != feeder->answered || feeder->answered == feeder->sent) {
        return false;
    }
    feeder->credit = message->credit;
    if (message->result == IRR_GATE_FULL) {
        feeder->retry_ns = now_ns + FULL_RETRY_NS;
    } else if (message->result == IRR_GATE_TOO_FAST) {
        feeder->retry_ns = now_ns + 60 * IRR_SECOND / irr_max(message->per_minute, 1);
    } else {
        feeder->answered++;
        skip_releases(feeder);
        return true;
    }
    irr_feeder_rejoin(feeder); /* the relay turns away those behind it too */
    return false;
}

void irr_feeder_rejoin(irr_feeder_t *feeder)
{
    feeder->sent = feeder->answered;
    feeder->credit = 0;
}
