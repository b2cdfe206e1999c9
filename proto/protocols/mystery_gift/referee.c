#include "proto/protocols/mystery_gift/referee.h"

#include "proto/protocols/mystery_gift/message.h"

static void describe_here(const irr_unit_t *unit, irr_description_t *description)
{
    const uint8_t *flags = unit->context;
    irr_describe(description, *flags & IRR_GIFT_FLAG_FIRST ? "starts a gift" : "joins the gift");
}

static void describe_record(const irr_unit_t *unit, irr_description_t *description)
{
    irr_gift_describe_record(description, unit, unit->context);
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
            irr_gift_data_t player = irr_gift_message_record(data, size);
            gift->names[side] = irr_gift_player_name(&player);
        }
        irr_referee_show(referee, side,
                         (irr_unit_t){.kind = "record",
                                      .data = record,
                                      .size = size - IRR_GIFT_MESSAGE_HEAD_BYTES,
                                      .describe = describe_record,
                                      .context = gift->names[side].text});
    }
}
