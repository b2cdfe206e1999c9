#include "proto/gate/player.h"

#include "proto/base/text.h"
#include "proto/gate/channel.h"
#include "proto/gate/models.h"

static irr_gate_chip_t *chip_numbered(irr_gate_player_t *player, uint32_t number)
{
    return &player->chips[number % IRR_GATE_PLAYER_MAX_CHIPS];
}

static void release(irr_gate_player_t *player)
{
    player->is_released = player->owes_release = true;
}

static irr_gate_arrival_t take_chip(irr_gate_player_t *player, const irr_gate_message_t *message)
{
    if (player->received - player->read == IRR_GATE_PLAYER_MAX_CHIPS) {
        return IRR_GATE_CHIP_DROPPED;
    }
    irr_gate_chip_t *chip = chip_numbered(player, player->received++);
    *chip = (irr_gate_chip_t){message->chip, message->serial, message->type == IRR_GATE_HOLD};
    irr_text_copy(chip->feeder, sizeof chip->feeder, message->text);
    player->is_released = player->owes_release = false;
    player->fed_kind = player->fed_kind ? player->fed_kind : IRR_GATE_BATTLE;
    return IRR_GATE_CHIP_QUEUED;
}

static irr_gate_arrival_t take_message(irr_gate_player_t *player, const irr_gate_message_t *message)
{
    if (message->type == IRR_GATE_RELEASE) {
        release(player);
    } else if (!irr_gate_allows(player->feeders, message->text)) {
        return IRR_GATE_NO_CHIP_CAME; /* the relay applies the same rule */
    } else if ((message->type == IRR_GATE_TAP || message->type == IRR_GATE_HOLD) && message->chip) {
        return take_chip(player, message);
    } else if (message->type == IRR_GATE_KIND && irr_gate_model(message->kind)) {
        player->fed_kind = message->kind;
    }
    return IRR_GATE_NO_CHIP_CAME;
}

static void join(irr_gate_player_t *player)
{
    for (size_t i = 0; i < IRR_COUNT(player->chips); i++) {
        player->chips[i].is_stale = true;
    }
    irr_gate_message_t play = {IRR_GATE_PLAY, .kind = player->own_kind,
                               .per_minute = player->per_minute};
    irr_text_copy(play.text, sizeof play.text, player->feeders);
    irr_gate_send(player->client, &play);
}

irr_gate_arrival_t irr_gate_player_event(irr_gate_player_t *player, irrelay_client_t *client,
                                         const irrelay_event_t *event, irr_gate_message_t *message)
{
    player->client = event->type == IRRELAY_EVENT_CLOSED ? NULL : client;
    /* A relay that is gone, or has lost our place, will never release what it had us hold. */
    if (event->type == IRRELAY_EVENT_JOINED || event->type == IRRELAY_EVENT_CLOSED) {
        release(player);
    }
    if (event->type == IRRELAY_EVENT_JOINED) {
        join(player);
    }
    return irr_gate_receive(event, message) ? take_message(player, message) : IRR_GATE_NO_CHIP_CAME;
}

bool irr_gate_player_next(irr_gate_player_t *player, irr_gate_message_t *change)
{
    if (player->given == player->received) {
        bool owes_release = player->owes_release;
        player->owes_release = false;
        *change = (irr_gate_message_t){IRR_GATE_RELEASE};
        return owes_release;
    }
    if (player->given - player->read == IRR_GATE_SLOT_MAX_CHIPS) {
        return false;
    }
    const irr_gate_chip_t *chip = chip_numbered(player, player->given++);
    *change = (irr_gate_message_t){chip->is_held ? IRR_GATE_HOLD : IRR_GATE_TAP, chip->serial,
                                   chip->chip};
    return true;
}

void irr_gate_player_repeat(irr_gate_player_t *player)
{
    player->given = player->read;
    player->owes_release = player->is_released;
}

const irr_gate_chip_t *irr_gate_player_note_read(irr_gate_player_t *player)
{
    if (player->read == player->given) {
        return NULL;
    }
    const irr_gate_chip_t *chip = chip_numbered(player, player->read++);
    if (!chip->is_stale) {
        irr_gate_send(player->client, &(irr_gate_message_t){IRR_GATE_READ, chip->serial});
    }
    return chip;
}
