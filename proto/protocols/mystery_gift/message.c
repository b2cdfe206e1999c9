#include "proto/protocols/mystery_gift/message.h"

bool irr_gift_message_is_known(const uint8_t *data, size_t size)
{
    if (data[0] < IRR_GIFT_RECORDS) {
        return size == IRR_GIFT_MESSAGE_HEAD_BYTES + irr_gift_record_size(data[0]);
    }
    return data[0] <= IRR_GIFT_MESSAGE_PREFER && size == IRR_GIFT_MESSAGE_HEAD_BYTES;
}
