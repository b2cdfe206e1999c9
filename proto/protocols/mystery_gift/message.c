#include "proto/protocols/mystery_gift/message.h"

#include <string.h>

bool irr_gift_message_is_known(const uint8_t *data, size_t size)
{
    if (data[0] < IRR_GIFT_RECORDS) {
        return size > IRR_GIFT_MESSAGE_HEAD_BYTES &&
               size - IRR_GIFT_MESSAGE_HEAD_BYTES ==
                   irr_gift_layout_of_region(data[1])->record_bytes[data[0]];
    }
    return size == IRR_GIFT_MESSAGE_HEAD_BYTES &&
           (data[0] <= IRR_GIFT_MESSAGE_PREFER || data[0] == IRR_GIFT_MESSAGE_REGION ||
            data[0] == IRR_GIFT_MESSAGE_DONE);
}

irr_gift_data_t irr_gift_message_record(const uint8_t *data, size_t size)
{
    return irr_gift_data(data[0], data + IRR_GIFT_MESSAGE_HEAD_BYTES,
                         size - IRR_GIFT_MESSAGE_HEAD_BYTES);
}

void irr_gift_send_byte(irr_port_t *port, irr_gift_message_t type, uint8_t byte)
{
    irr_port_send(port, (uint8_t[]){type, byte}, IRR_GIFT_MESSAGE_HEAD_BYTES);
}

void irr_gift_send_record(irr_port_t *port, irr_gift_record_t record, uint8_t region,
                          const irr_gift_data_t *data)
{
    uint8_t message[IRR_GIFT_MESSAGE_HEAD_BYTES + IRR_GIFT_MAX_RECORD_BYTES] = {record, region};
    size_t size = data->layout->record_bytes[record];
    memcpy(message + IRR_GIFT_MESSAGE_HEAD_BYTES, data->bytes, size);
    irr_port_send(port, message, IRR_GIFT_MESSAGE_HEAD_BYTES + size);
}
