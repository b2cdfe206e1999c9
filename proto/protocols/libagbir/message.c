#include "proto/protocols/libagbir/message.h"

#include "proto/base/bytes.h"

#define FLAG_WAITING 1

size_t irr_agbir_message_write(const irr_agbir_message_t *message,
                               uint8_t bytes[IRR_AGBIR_MAX_MESSAGE_BYTES])
{
    irr_writer_t writer = irr_writer(bytes, IRR_AGBIR_MAX_MESSAGE_BYTES);
    irr_write_u8(&writer, message->type);
    if (message->type == IRR_AGBIR_OFFER) {
        const irr_agbir_offer_t *offer = &message->offer;
        irr_write_u8(&writer, offer->burst.speed);
        irr_write_u8(&writer, offer->waiting ? FLAG_WAITING : 0);
        irr_write_u16(&writer, offer->pause_us);
        irr_write_u16(&writer, offer->burst.count);
        for (size_t i = 0; i < offer->burst.count; i++) {
            irr_write_u16(&writer, offer->burst.words[i]);
        }
    } else {
        irr_write_u8(&writer,
                     message->type == IRR_AGBIR_RESULT ? message->status : message->results);
    }
    return irr_written(&writer);
}

static bool read_offer(irr_reader_t *reader, irr_agbir_offer_t *offer)
{
    irr_agbir_burst_t *burst = &offer->burst;
    burst->speed = irr_read_u8(reader);
    offer->waiting = irr_read_u8(reader) & FLAG_WAITING;
    offer->pause_us = irr_read_u16(reader);
    burst->count = irr_read_u16(reader);
    if (burst->speed >= IRR_AGBIR_SPEEDS || burst->count == 1 ||
        burst->count > IRR_AGBIR_MAX_WORDS) {
        return false;
    }
    for (size_t i = 0; i < burst->count; i++) {
        burst->words[i] = irr_read_u16(reader);
    }
    return true;
}

bool irr_agbir_message_read(irr_agbir_message_t *message, const uint8_t *bytes, size_t size)
{
    irr_reader_t reader = irr_reader(bytes, size);
    *message = (irr_agbir_message_t){.type = irr_read_u8(&reader)};
    bool valid = true;
    if (message->type == IRR_AGBIR_OFFER) {
        valid = read_offer(&reader, &message->offer);
    } else if (message->type == IRR_AGBIR_RESULT) {
        message->status = irr_read_u8(&reader);
        valid = message->status <= IRR_AGBIR_NO_STATUS;
    } else if (message->type == IRR_AGBIR_IDLE) {
        message->results = irr_read_u8(&reader);
    }
    return valid && !reader.failed;
}
