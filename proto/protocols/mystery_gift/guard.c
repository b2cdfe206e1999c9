#include "proto/protocols/mystery_gift/guard.h"

#include "proto/protocols/mystery_gift/message.h"

/* The stand-in makes up everything else that the console sees, so the records are all there is to
 * check, and no order of messages can do harm. */
bool irr_gift_guard_incoming(void *guard, const uint8_t *data, size_t size, irr_refusal_t *refusal)
{
    (void)guard;
    if (data[0] >= IRR_GIFT_MESSAGE_EXTENSION) {
        return true;
    }
    if (!irr_gift_message_is_known(data, size)) {
        return irr_refuse(refusal, "a message that is no part of a gift (type %02X, %zu bytes)",
                          data[0], size);
    }
    if (data[0] >= IRR_GIFT_RECORDS) {
        return true;
    }
    irr_gift_data_t record = irr_gift_message_record(data, size);
    const char *fault = irr_gift_check_record(data[0], &record);
    return !fault || irr_refuse(refusal, "%s", fault);
}
