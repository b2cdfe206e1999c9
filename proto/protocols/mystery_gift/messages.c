#include "proto/protocols/mystery_gift/messages.h"

bool irr_gift_message_is_known(const uint8_t *data, size_t size)
{
    if (data[0] < IRR_GIFT_RECORDS) {
        return size == IRR_GIFT_MESSAGE_HEAD_BYTES + irr_gift_record_size(data[0]);
    }
    return data[0] <= IRR_GIFT_MESSAGE_PREFER && size == IRR_GIFT_MESSAGE_HEAD_BYTES;
}

/* The stand-in makes up everything else that the console sees, so the records are all there is to
 * check, and no order of messages can do harm. */
bool irr_gift_guard(void *guard, const uint8_t *data, size_t size, irr_refusal_t *refusal)
{
    (void)guard;
    if (data[0] >= IRR_GIFT_MESSAGE_EXTENSION) {
        return true;
    }
    if (!irr_gift_message_is_known(data, size)) {
        return irr_refuse(refusal, "a message that is no part of a gift (type %02X, %zu bytes)",
                          data[0], size);
    }
    const char *fault = data[0] < IRR_GIFT_RECORDS
                            ? irr_gift_check_record(data[0], data + IRR_GIFT_MESSAGE_HEAD_BYTES)
                            : NULL;
    return !fault || irr_refuse(refusal, "%s", fault);
}

static void describe_here(const irr_unit_t *unit, irr_description_t *description)
{
    const uint8_t *flags = unit->context;
    irr_describe(description, *flags & IRR_GIFT_FLAG_FIRST ? "starts a gift" : "joins the gift");
}

static void describe_record(const irr_unit_t *unit, irr_description_t *description)
{
    if (unit->size == IRR_GIFT_PLAYER_BYTES) {
        irr_gift_describe_player(description, unit->data);
    } else {
        irr_gift_describe_party(description, unit->data, unit->context);
    }
}

static void pass_here(irr_gift_referee_t *gift, irr_referee_t *referee, int side, uint8_t flags)
{
    bool first = !gift->here[!side];
    gift->here[side] = first;
    gift->here[!side] = false;
    flags = first ? flags | IRR_GIFT_FLAG_FIRST : flags & ~IRR_GIFT_FLAG_FIRST;
    irr_referee_send(referee, !side, (uint8_t[]){IRR_GIFT_MESSAGE_HERE, flags},
                     IRR_GIFT_MESSAGE_HEAD_BYTES);
    irr_referee_show(referee, side,
                     (irr_unit_t){.kind = "here", .describe = describe_here, .context = &flags});
}

void irr_gift_referee(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                      size_t size)
{
    irr_gift_referee_t *gift = state;
    bool known = irr_gift_message_is_known(data, size);
    if (known && data[0] == IRR_GIFT_MESSAGE_HERE) {
        pass_here(gift, referee, side, data[1]);
    } else if (irr_referee_send(referee, !side, data, size) && known &&
               data[0] < IRR_GIFT_RECORDS) {
        const uint8_t *record = data + IRR_GIFT_MESSAGE_HEAD_BYTES;
        if (data[0] == IRR_GIFT_MESSAGE_PLAYER) {
            gift->names[side] = irr_gift_player_name(record);
        }
        irr_referee_show(referee, side,
                         (irr_unit_t){.kind = "record",
                                      .data = record,
                                      .size = size - IRR_GIFT_MESSAGE_HEAD_BYTES,
                                      .describe = describe_record,
                                      .context = gift->names[side].text});
    }
}
