#include "proto/protocols/gb_kiss/guard.h"

#include "proto/protocols/gb_kiss/message.h"

#include <string.h>

bool irr_kiss_guard_incoming(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal)
{
    irr_kiss_guard_t *guard = state;
    irr_kiss_message_t message;
    if (data[0] == IRR_KISS_WIRE_ANSWER) {
        bool asked =
            guard->calling && irr_kiss_answer_from_wire(data, size, guard->asked, &message);
        guard->calling = false;
        return asked || irr_refuse(refusal, "an answer that does not fit the request");
    }
    if (data[0] != IRR_KISS_WIRE_REQUEST && data[0] != IRR_KISS_WIRE_ONE_WAY) {
        return true;
    }
    if (!irr_kiss_request_from_wire(data, size, &message)) {
        return irr_refuse(refusal, "a request of the wrong length");
    }
    return irr_kiss_follow_request(&guard->listened, &message, data[0] == IRR_KISS_WIRE_ONE_WAY,
                                   refusal);
}

void irr_kiss_guard_outgoing(void *state, const uint8_t *data, size_t size)
{
    irr_kiss_guard_t *guard = state;
    irr_kiss_message_t message;
    if (irr_kiss_request_from_wire(data, size, &message)) {
        guard->calling = data[0] == IRR_KISS_WIRE_REQUEST;
        memcpy(guard->asked, message.registers, sizeof guard->asked);
    } else if (irr_kiss_answer_from_wire(data, size, guard->listened.asked, &message)) {
        irr_kiss_follow_answer(&guard->listened, &message);
    }
}
