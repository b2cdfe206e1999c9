#include "proto/protocols/mystery_gift/toy.h"

#include "proto/protocols/mystery_gift/message.h"

static void begin(irr_gift_toy_t *toy)
{
    *toy = (irr_gift_toy_t){toy->port, toy->game_region, toy->gets_done, .is_offering = true};
    irr_port_began(toy->port, toy->port->now_ns);
    irr_gift_send_byte(toy->port, IRR_GIFT_MESSAGE_HERE, IRR_GIFT_FLAG_TOY);
}

static void send_record(irr_gift_toy_t *toy, irr_gift_data_t record)
{
    toy->record = record;
    irr_gift_send_record(toy->port, IRR_GIFT_PLAYER, record.layout->region, &record);
    irr_port_ready(toy->port);
}

void irr_gift_toy_offer_item(irr_gift_toy_t *toy, uint8_t item_index)
{
    begin(toy);
    toy->item_index = item_index;
}

void irr_gift_toy_offer_points(irr_gift_toy_t *toy, const irr_gift_data_t *record)
{
    begin(toy);
    send_record(toy, *record);
}

/* The stand-in of release 0.1.0 does not say when its console has finished, but by the time that
 * its record has come it no longer needs us. */
static void finish_if_unneeded(irr_gift_toy_t *toy)
{
    if (toy->is_committed && toy->game.layout && !toy->gets_done) {
        toy->is_offering = false;
        irr_port_committed(toy->port);
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    irr_gift_toy_t *toy = state;
    if (!irr_gift_message_is_known(data, size)) {
        return;
    }
    if (data[0] == IRR_GIFT_MESSAGE_REGION || data[0] == IRR_GIFT_MESSAGE_PLAYER) {
        toy->game_region = data[1];
        toy->gets_done |= data[0] == IRR_GIFT_MESSAGE_REGION;
    }
    if (!toy->is_offering) {
        return;
    }
    if (data[0] == IRR_GIFT_MESSAGE_PLAYER) {
        toy->game = irr_gift_message_record(data, size);
    } else if (data[0] == IRR_GIFT_MESSAGE_DONE) {
        toy->is_offering = false;
        irr_port_committed(toy->port);
        return;
    }
    /* An emulator that looks ahead finds its game's language before it needs our record. */
    bool looks_ahead = toy->port->partner_abilities & IRRELAY_CAN_REWIND;
    if (!toy->record.layout &&
        (toy->game.layout || (data[0] == IRR_GIFT_MESSAGE_HERE && !looks_ahead))) {
        bool is_japanese = toy->game_region == IRR_GIFT_REGION_JAPANESE;
        send_record(toy,
                    irr_gift_pikachu_record(is_japanese ? &irr_gift_japanese : &irr_gift_western,
                                            toy->item_index));
    }
    finish_if_unneeded(toy);
}

static void commit(void *state)
{
    ((irr_gift_toy_t *)state)->is_committed = true;
    finish_if_unneeded(state);
}

static void abandon(void *state)
{
    irr_gift_toy_t *toy = state;
    toy->is_offering = false;
    if (toy->port->abandon_reason == IRR_ABANDON_LINK_LOST) {
        toy->game_region = IRR_GIFT_REGION_UNKNOWN;
        toy->gets_done = false;
    }
    irr_port_gave_up(toy->port);
}

static void start(void *state, irr_port_t *port)
{
    ((irr_gift_toy_t *)state)->port = port;
}

/* It has no guard, since it has no console to harm. */
const irr_stand_in_class_t irr_gift_toy = {
    .state_size = sizeof(irr_gift_toy_t),
    .start = start,
    .message = message,
    .commit = commit,
    .abandon = abandon,
};
